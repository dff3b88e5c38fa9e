//! The flags of `query`, and the tables that it prints.

use hushpath_semiring::Problem;

use crate::deployment::{Deployment, FORMAT, assert_refused};

const RING: &str = "from,to,minutes\nA,B,1\nB,C,20\nC,D,300\nD,A,4\n";

#[test]
fn each_kind_of_question_prints_its_table() {
    let servers = Deployment::running(RING, &format!("{FORMAT} --routes"));
    servers.submit("north", RING, "").unwrap();
    servers.write("pairs.csv", "source,target\nD,B\nB,B\n");
    for (flags, table) in [
        ("--source B --target D --target A", "vertex,distance\nD,320\nA,324\n"),
        ("--source B --target D --target C --within 319", "vertex,distance\nD,inf\nC,20\n"),
        ("--source B --source A --target C", "source,target,distance\nB,C,20\nA,C,21\n"),
        ("--pairs pairs.csv", "source,target,distance\nD,B,5\nB,B,0\n"),
        (
            "--nearest --source A --source C --target D --target B",
            "source,target,distance\nC,D,300\nA,B,1\n",
        ),
        (
            "--pairs pairs.csv --route",
            "source,target,vertex,route_length\nD,B,D,5\nD,B,A,5\nD,B,B,5\nB,B,B,0\n",
        ),
    ] {
        for hiding in ["", "--hide-source --hide-target"] {
            assert_eq!(servers.query(&format!("{flags} {hiding}")).unwrap(), table, "{flags}");
        }
    }
    let to_all = "source,target,distance\nA,A,0\nA,B,1\nC,C,0\nC,D,300\n";
    assert_eq!(servers.query("--nearest --source A --source C").unwrap(), to_all);
    for (flags, local) in [
        ("--matrix", "matrix map.csv"),
        ("--matrix --target C --hide-target", "matrix map.csv --target C"),
        ("--route --source C --target B", "route map.csv --source C --target B"),
    ] {
        assert_eq!(servers.query(flags).unwrap(), servers.run(local).unwrap());
    }
    // The van may hide nothing, which shows that the flags are passed on.
    for flag in ["--hide-source", "--hide-target"] {
        let refused = servers.call("van", &format!("query --source A --target B {flag}"));
        assert_refused(refused, "may not ask for hidden");
    }
}

#[test]
fn every_semiring_prints_as_in_a_local_run() {
    let csv = "from,to,weight\n1,2,0.1\n1,3,0.3\n2,3,0.2\n2,4,inf\n3,4,0.2\n4,5,inf\n";
    let served: String =
        Problem::ALL.iter().map(|problem| format!(" --semiring {problem}")).collect();
    let servers =
        Deployment::running(csv, &format!("--max-weight 1 --decimals 1 --closed-roads {served}"));
    servers.submit("north", csv, "").unwrap();
    for problem in Problem::ALL {
        for (local, ends) in [("solve", "--source 1"), ("matrix", "--source 1 --source 3")] {
            let flags = format!("{ends} --semiring {problem}");
            let expected = servers.run(&format!("{local} north.csv {flags}")).unwrap();
            assert_eq!(servers.query(&flags).unwrap(), expected, "{problem}");
        }
    }
}

#[test]
fn a_plan_keeps_the_zones_of_its_file() {
    let links = [(1, 3, 1), (3, 2, 1), (2, 4, 1), (3, 4, 7), (4, 1, 2)]
        .map(|(tail, head, time)| format!("{tail} {head} 900 50 {time} 0.15 ;\n"));
    let map = "<NUMBER OF ZONES> 2\n<NUMBER OF NODES> 4\n<FIRST THRU NODE> 3\n<NUMBER OF LINKS> 5\n\
               <END OF METADATA>\n~ \tInit node \tTerm node \tCapacity \tLength\tFree Flow Time\tB\t;\n"
        .to_owned() + &links.concat();
    let servers = Deployment::running(&map, &format!("{FORMAT} --format tntp"));
    servers.submit("north", &map, "--format tntp").unwrap();
    assert_eq!(servers.query("--source 2").unwrap(), "vertex,distance\n1,3\n2,0\n3,inf\n4,1\n");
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
