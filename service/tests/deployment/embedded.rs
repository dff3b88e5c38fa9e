//! Servers as threads of another program, which starts and stops them.

use std::net::TcpListener;
use std::thread::spawn;
use std::time::Duration;

use hushpath_service::formats::ReadOptions;
use hushpath_service::semiring::{Answer, Problem, WeightFormat};
use hushpath_service::*;

const HOUR: Duration = Duration::from_secs(3600);

#[test]
fn a_stopped_server_frees_its_address_and_its_folder_for_the_next() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let [first, second, dealer, owner, van] = ["0", "1", "2", "city", "van"]
        .map(|name| read_key(generate_key(folder.join(name)).unwrap().key).unwrap());
    let roads = ReadOptions::new().read_arcs([("Depot", "Mill", 4), ("Mill", "Quay", 7)]).unwrap();
    let plan = Plan::new(&roads, Rules::new(WeightFormat::up_to(60))).unwrap();

    let config = |addresses: &[String; 3]| {
        let servers = [&first, &second, &dealer].map(Identity::certificate);
        let may = Permissions::new(10, Duration::from_secs(60)).semirings([Problem::Shortest]);
        let config = Config::new([&addresses[0], &addresses[1]], servers).unwrap();
        let terms = OwnerTerms::new().expire_after(HOUR);
        let config = config.with_owner("city", owner.certificate(), terms).unwrap();
        config.with_client("van", van.certificate(), may).unwrap()
    };

    let mut old_handles = Vec::new();
    for is_first_run in [true, false] {
        let mut addresses = ["127.0.0.1:0"; 3].map(String::from);
        let mut running = Vec::new();
        for (party, key) in [&first, &second, &dealer].into_iter().enumerate() {
            let options = ServerOptions::new().state(folder.join(format!("state{party}")));
            let config = config(&addresses);
            let server = Server::new(config, plan.clone(), key.clone(), options).unwrap();
            addresses[party] = server.address().map(|bound| bound.to_string()).unwrap_or_default();
            running.push((server.handle(), spawn(|| server.run_until_stopped())));
        }
        let member = |key: &Identity| Client::new(config(&addresses), plan.clone(), key.clone());
        if is_first_run {
            assert_eq!(member(&owner).submit(&roads).unwrap().lifetime(), Some(HOUR));
        }
        let client = member(&van);
        let check = |row: Row| {
            assert_eq!(row.answers, [0, 4, 11].map(Answer::Finite));
            Ok::<_, Error>(())
        };
        client.table(Problem::Shortest, &Question::new().sources([0]), check).unwrap();

        for (handle, thread) in running {
            assert_eq!(handle.status().totals.queries, 1);
            handle.stop();
            thread.join().unwrap().unwrap();
            assert_eq!((handle.status().ready, handle.status().factors), (false, 0));
            old_handles.push(handle);
        }
        for address in &addresses[..2] {
            TcpListener::bind(address).unwrap();
        }
    }
}
