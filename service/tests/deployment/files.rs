//! Weights, plans, keys and configurations, as they are judged with no server running.

use std::fs;

use hushpath_service::{generate_key, read_key};

use crate::harness::{Deployment, LONG, Map, OUTSIDE, assert_refused, plan_of, rules};

fn prepared() -> Deployment {
    Deployment::prepare("from,to,weight\na,b,1\na,b,1\nb,c,1\n", rules(), LONG)
}

#[test]
fn weights_that_do_not_fit_the_plan_make_no_submission() {
    let servers = prepared();
    for (row, words) in [
        ("b,a,1", "no arc from 'b' to 'a'"),
        ("b,z,1", "no arc from 'b' to 'z'"),
        ("a,b,1", "has 2 arc(s) from 'a' to 'b'"),
        ("b,c,inf", "the arc from 'b' to 'c' does not fit the plan"),
    ] {
        assert_refused(servers.submission(&format!("from,to,weight\n{row}\n")), words);
    }
}

#[test]
fn a_plan_is_the_same_for_any_weights() {
    let file = tempfile::NamedTempFile::new().unwrap().into_temp_path();
    let [first, second] = [1, 2].map(|seed| {
        plan_of(&Map::grid(5, 5, seed).csv(), rules()).write(&file).unwrap();
        fs::read(&file).unwrap()
    });
    assert_eq!(first, second);
}

#[test]
fn a_key_is_never_overwritten_and_is_its_users_alone() {
    let folder = tempfile::tempdir().unwrap();
    let file = generate_key(folder.path().join("van")).unwrap().key;
    let key = fs::read(&file).unwrap();
    assert_refused(generate_key(folder.path().join("van")), "exists already");
    assert_eq!(fs::read(&file).unwrap(), key);
    read_key(&file).unwrap();
    #[cfg(unix)]
    {
        use std::os::unix::fs::PermissionsExt;
        assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o600);
        fs::set_permissions(&file, PermissionsExt::from_mode(0o644)).unwrap();
        assert_refused(read_key(&file), "chmod 600");
    }
}

#[test]
fn a_fault_in_a_configuration_is_named_with_its_line() {
    let servers = prepared();
    for (good, bad, words) in [
        ("may.routes", "may.roots", "line 25: unknown field `roots`"),
        ("south.crt", "north.crt", "line 19: owner 'north' has this certificate too"),
        ("\"south\"", "\"../south\"", "line 18: make the name of"),
        ("van.crt", "van.key", "this is a private key"),
        ("version = 1", "version = 2", "format version 2"),
    ] {
        fs::copy(servers.path("0.toml"), servers.path("1.toml")).unwrap();
        servers.edit(1, good, bad);
        assert_refused(servers.config(1), words);
    }
}

#[test]
fn a_configuration_a_certificate_and_a_key_in_utf_16_are_read() {
    let servers = prepared();
    let members = || {
        let config = servers.config(OUTSIDE).unwrap();
        format!("{:?}", (config.members(), config.member_with(&servers.key("van")).unwrap()))
    };
    let plain = members();
    for name in [&format!("{OUTSIDE}.toml"), "van.crt", "van.key"] {
        let text = fs::read_to_string(servers.path(name)).unwrap().replace('\n', "\r\n");
        let units = [0xfeff].into_iter().chain(text.encode_utf16());
        let bytes: Vec<_> = units.flat_map(u16::to_le_bytes).collect();
        fs::write(servers.path(name), bytes).unwrap();
    }
    assert_eq!(members(), plain);
}
