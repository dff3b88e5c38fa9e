//! Weights in, answers out.

use hushpath_semiring::{Answer, Problem};
use hushpath_service::{Error, Question};

use crate::deployment::{Deployment, FORMAT, LONG, assert_refused, share_files};
use crate::map::Map;

#[test]
fn two_owners_cover_the_map_and_each_can_replace_its_part() {
    let (old, new) = (Map::grid(6, 7, 1), Map::grid(6, 7, 2));
    let part = |map: &Map, parity| {
        map.csv_with(|arc, weight| (arc % 2 == parity).then(|| weight.to_string()))
    };
    let servers = Deployment::running(&old.csv_with(|_, _| Some("unknown".into())), FORMAT, LONG);
    assert_refused(servers.query("--source 1"), "142 arc(s) have no weight yet");
    servers.submit("north", &part(&old, 0), "").unwrap();
    assert_refused(servers.query("--source 1"), "71 arc(s) have no weight yet");
    assert_refused(
        servers.submit("south", &old.csv(), ""),
        "71 of these arcs would have more owners",
    );
    servers.submit("south", &part(&old, 1), "").unwrap();
    assert_eq!(servers.query("--source 9").unwrap(), old.table(9));

    servers.submit("south", &part(&new, 1), "").unwrap();
    let mixed = Map((0..old.0.len()).map(|arc| [&old, &new][arc % 2].0[arc]).collect());
    assert_eq!(servers.query("--source 9 --hide-source --fresh").unwrap(), mixed.table(9));
    let [to_40, to_2] = [39, 1].map(|vertex| mixed.distances(9)[vertex]);
    for hiding in ["", "--hide-source", "--hide-target", "--hide-source --hide-target"] {
        let answer = servers.query(&format!("--source 9 --target 40 --target 2 {hiding}")).unwrap();
        assert_eq!(answer, format!("vertex,distance\n40,{to_40}\n2,{to_2}\n"));
    }
    assert_eq!([0, 1].map(|holder| share_files(&servers.store(holder)).len()), [2, 2]);
}

#[test]
fn an_owner_of_two_way_streets_alone_fits_a_directed_plan() {
    let header = "from,to,weight,oneway\n";
    let (streets, ramp) = ("a,b,5,no\nb,c,7,no\n", "c,d,1,yes\n");
    let servers = Deployment::running(&format!("{header}{streets}{ramp}"), FORMAT, LONG);
    servers.submit("north", &format!("{header}{streets}"), "").unwrap();
    servers.submit("south", &format!("{header}{ramp}"), "--wait").unwrap();
    assert_eq!(servers.query("--source c").unwrap(), "vertex,distance\na,12\nb,7\nc,0\nd,1\n");
    let both_ways = servers.submit("south", &format!("{header}c,d,1,no\n"), "");
    assert_refused(both_ways, "no arc from 'd' to 'c'");
}

#[test]
fn shared_arcs_combine_as_the_plan_says() {
    let (north, south) = (Map::grid(4, 5, 3), Map::grid(4, 5, 4));
    let closed = |arc: usize| arc % 7 == 3;
    for (rule, flags) in [("sum", "--owners 2"), ("mean", "--owners 3"), ("min", "")] {
        let servers = Deployment::running(
            &north.csv(),
            &format!("{FORMAT} --closed-roads --combine {rule} {flags}"),
            LONG,
        );
        let norths =
            |arc, weight: u64| Some(if closed(arc) { "inf".into() } else { weight.to_string() });
        servers.submit("north", &north.csv_with(norths), "").unwrap();
        servers
            .submit(
                "south",
                &south.csv_with(|arc, weight| (arc % 3 > 0).then(|| weight.to_string())),
                "--wait",
            )
            .unwrap();
        let combined = north.csv_with(|arc, weight| {
            let first = if closed(arc) { f64::INFINITY } else { weight as f64 };
            let second = south.0[arc].2 as f64;
            let combined = match rule {
                _ if arc % 3 == 0 => first,
                "sum" => first + second,
                "mean" => (first + second) / 2.0,
                _ => first.min(second),
            };
            Some(combined.to_string())
        });
        servers.write("combined.csv", &combined);
        assert_eq!(
            servers.query("--matrix").unwrap(),
            servers.run("matrix combined.csv").unwrap(),
            "{rule}"
        );
    }
}

#[test]
fn every_semiring_and_routes_agree_with_a_local_run() {
    let mut map = Map::grid(4, 4, 5);
    map.0.retain(|(tail, head, _)| tail < head);
    let csv = map.csv_with(|arc, weight| {
        Some(if arc % 9 == 4 { "inf".into() } else { format!("0.{}", 1 + weight % 3) })
    });
    let served: String =
        Problem::ALL.iter().map(|problem| format!(" --semiring {problem}")).collect();
    let servers = Deployment::running(
        &csv,
        &format!("--max-weight 1 --decimals 1 --closed-roads --routes {served}"),
        LONG,
    );
    assert_refused(servers.submit("north", &csv.replace("0.1", "0"), ""), "needs positive weights");
    servers.submit("north", &csv, "").unwrap();
    for problem in Problem::ALL {
        let expected =
            servers.run(&format!("solve north.csv --source 2 --semiring {problem}")).unwrap();
        for hiding in ["", "--hide-source"] {
            assert_eq!(
                servers.query(&format!("--source 2 --semiring {problem} {hiding}")).unwrap(),
                expected,
                "{problem}"
            );
        }
        let ends = format!("--source 1 --source 6 --target 16 --target 2 --semiring {problem}");
        let table = servers.query(&format!("{ends} --hide-source --hide-target"));
        assert_eq!(table, servers.run(&format!("matrix north.csv {ends}")), "{problem}");
    }
}

#[test]
fn routes_follow_arcs_and_are_shortest() {
    let map = Map::grid(5, 6, 6);
    let servers = Deployment::running(&map.csv(), &format!("{FORMAT} --routes"), LONG);
    servers.submit("north", &map.csv(), "").unwrap();
    let client = servers.client("analyst");
    for (source, target, hidden) in [(0, 29, 0), (17, 4, 1), (25, 5, 2), (29, 0, 3), (8, 8, 3)] {
        let question = Question::new().sources([source]).targets([target]);
        let question = question.hide_sources(hidden & 1 > 0).hide_targets(hidden & 2 > 0);
        let route = client.route(&question).unwrap().0.unwrap();
        let weight = |step: &[u32]| {
            map.0
                .iter()
                .find(|arc| [arc.0 - 1, arc.1 - 1] == [step[0] as usize, step[1] as usize])
                .unwrap()
                .2
        };
        assert_eq!((route.vertices[0], *route.vertices.last().unwrap()), (source, target));
        assert_eq!(route.vertices.windows(2).map(weight).sum::<u64>(), route.length);
        assert_eq!(route.length, map.distances(source as usize + 1)[target as usize]);
    }
    let ends = "--source 3 --target 28";
    assert_eq!(
        servers.query(&format!("--route {ends}")).unwrap(),
        servers.run(&format!("route map.csv {ends}")).unwrap()
    );
}

#[test]
fn the_old_factor_answers_until_the_new_one_is_complete() {
    let (old, new) = (Map::grid(20, 20, 7), Map::grid(20, 20, 8));
    let servers = Deployment::serving(&old, LONG);
    servers.relays.hold_when(|bytes| bytes > 50_000);
    servers.submit("north", &new.csv(), "").unwrap();
    servers.relays.await_hold();
    assert_eq!(servers.query("--source 5").unwrap(), old.table(5));
    servers.relays.release(false);
    assert_eq!(servers.query("--source 5 --fresh").unwrap(), new.table(5));
}

#[test]
fn a_slow_reader_of_a_large_table_blocks_nobody_and_keeps_its_weights() {
    let (old, new) = (Map::grid(1, 50_000, 9), Map::grid(1, 50_000, 10));
    let servers = Deployment::serving(&old, LONG);
    let (question, mut rows) = (Question::new().sources(0..100).targets([120, 0]), 0);
    let report = servers.client("analyst").table(Problem::Shortest, &question, |row| {
        if rows == 0 {
            servers.submit("north", &new.csv(), "--wait").unwrap();
            assert_eq!(servers.query("--source 1").unwrap(), new.table(1));
        }
        let expected = Map(old.0[..400].to_vec()).distances(rows + 1);
        assert_eq!(
            (row.source as usize, row.answers),
            (rows, &[120, 0].map(|v| Answer::Finite(expected[v]))[..])
        );
        rows += 1;
        Ok::<_, Error>(())
    });
    let report = report.unwrap();
    assert_eq!((rows, report.revision, report.newest_revision), (100, 1, 2));
}

#[cfg(unix)]
#[test]
fn the_example_runs() {
    let mut script = std::process::Command::new(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/examples/three-servers.sh"
    ));
    let output = script.env("HUSHPATH", env!("CARGO_BIN_EXE_hushpath")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

#[test]
fn paths_start_and_end_at_zones_but_never_pass_through() {
    let links = [(1, 3, 1), (3, 2, 1), (2, 4, 1), (3, 4, 7), (4, 1, 2)]
        .map(|(tail, head, time)| format!("{tail} {head} 900 50 {time} 0.15 ;\n"));
    let map = "<NUMBER OF ZONES> 2\n<NUMBER OF NODES> 4\n<FIRST THRU NODE> 3\n<NUMBER OF LINKS> 5\n\
               <END OF METADATA>\n~ \tInit node \tTerm node \tCapacity \tLength\tFree Flow Time\tB\t;\n"
        .to_owned() + &links.concat();
    let servers = Deployment::running(&map, &format!("{FORMAT} --format tntp --routes"), LONG);
    servers.submit("north", &map, "--format tntp").unwrap();
    for hiding in ["", "--hide-source", "--hide-target", "--hide-source --hide-target"] {
        let ask = |flags: &str| servers.query(&format!("{flags} {hiding}")).unwrap();
        let all = "--target 1 --target 2 --target 3 --target 4";
        assert_eq!(ask(&format!("--source 1 {all}")), "vertex,distance\n1,0\n2,2\n3,1\n4,8\n");
        assert_eq!(ask(&format!("--source 2 {all}")), "vertex,distance\n1,3\n2,0\n3,inf\n4,1\n");
        assert_eq!(ask("--route --source 3 --target 1"), "vertex,route_length\n3,9\n4,9\n1,9\n");
    }
}
