//! Servers as threads of another program, which starts and stops them.

use std::net::TcpListener;
use std::path::Path;
use std::thread::spawn;

use hushpath_service::formats::ReadOptions;
use hushpath_service::semiring::{Answer, Problem, WeightFormat};
use hushpath_service::*;

fn config(folder: &Path, [first, second, _]: &[String; 3]) -> Config {
    let text = format!(
        "version = 1
        holder = [{{ address = '{first}', certificate = '0.crt' }}, {{ address = '{second}', certificate = '1.crt' }}]
        dealer.certificate = '2.crt'
        owner = [{{ name = 'city', certificate = 'city.crt' }}]
        [[client]]
        name = 'van'
        certificate = 'van.crt'
        may = {{ semirings = ['shortest'], requests = 10, per_seconds = 60 }}"
    );
    std::fs::write(folder.join("hushpath.toml"), text).unwrap();
    Config::read(folder.join("hushpath.toml")).unwrap()
}

#[test]
fn a_stopped_server_frees_its_address_and_its_folder_for_the_next() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let [first, second, dealer, owner, van] = ["0", "1", "2", "city", "van"]
        .map(|name| read_key(generate_key(folder.join(name)).unwrap().key).unwrap());
    let roads = ReadOptions::new().read_arcs([("Depot", "Mill", 4), ("Mill", "Quay", 7)]).unwrap();
    let plan = Plan::new(&roads, Rules::new(WeightFormat::up_to(60))).unwrap();

    let mut old_handles = Vec::new();
    for is_first_run in [true, false] {
        let mut addresses = ["127.0.0.1:0"; 3].map(String::from);
        let mut running = Vec::new();
        for (party, key) in [&first, &second, &dealer].into_iter().enumerate() {
            let options = ServerOptions::new().state(folder.join(format!("state{party}")));
            let config = config(folder, &addresses);
            let server = Server::new(config, plan.clone(), key.clone(), options).unwrap();
            addresses[party] = server.address().map(|bound| bound.to_string()).unwrap_or_default();
            running.push((server.handle(), spawn(|| server.run_until_stopped())));
        }
        let member =
            |key: &Identity| Client::new(config(folder, &addresses), plan.clone(), key.clone());
        if is_first_run {
            member(&owner).submit(&roads).unwrap();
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
