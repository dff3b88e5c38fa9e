use hushpath_abb::Parcel;
use hushpath_abb::link::Role;

use super::*;
use crate::protocol::Protocol;

fn passive(party: Role) -> Custody {
    Custody { protocol: Protocol::Passive, party }
}

fn stage(store: &ShareStore, revision: u64) -> (Staged, Manifest) {
    let (id, coverage) = ([revision as u8; 16], Coverage::new(3, [0, 2]));
    let shares = Parcel::split(&[5, 6]).unwrap()[0].to_bytes().into();
    let entry = Entry::undated(revision, id, coverage.clone());
    let staged = store.stage("north", Offer { id, coverage, shares }).unwrap();
    (staged, Manifest([("north".to_owned(), entry)].into()))
}

fn has(store: &ShareStore, manifest: &Manifest) -> bool {
    store.load("north", &manifest.0["north"], 1).is_ok()
}

#[test]
fn only_shares_that_are_in_effect_or_may_yet_be_stay() {
    let folder = tempfile::tempdir().unwrap();
    let store = ShareStore::open(folder.path(), passive(Role::SecondHolder)).unwrap();
    let [(first, one), (second, two), (third, three)] =
        [1, 2, 3].map(|revision| stage(&store, revision));
    store.promise(&first);
    store.adopt(one.clone()).unwrap();
    store.promise(&second);
    assert!(has(&store, &three));
    drop((first, second, third));
    assert_eq!([&one, &two, &three].map(|manifest| has(&store, manifest)), [true, true, false]);

    let restarted = ShareStore::open(folder.path(), passive(Role::SecondHolder)).unwrap();
    restarted.adopt(two.clone().merge(one.clone())).unwrap();
    assert_eq!([&one, &two].map(|manifest| has(&restarted, manifest)), [false, true]);
    assert!(!has(&ShareStore::open(folder.path(), passive(Role::FirstHolder)).unwrap(), &two));
}

#[test]
fn a_folder_that_went_back_in_time_is_named_until_the_owner_submits_again() {
    let folder = tempfile::tempdir().unwrap();
    let open = || ShareStore::open(folder.path(), passive(Role::SecondHolder)).unwrap();
    let commit = |revision| {
        let (staged, manifest) = stage(&open(), revision);
        open().promise(&staged);
        open().adopt(manifest.clone()).unwrap();
    };
    commit(1);
    // The other holder knows of a submission whose shares are not here.
    let (_, later) = stage(&open(), 2);
    open().adopt(later.clone()).unwrap();
    open().adopt(later.clone()).unwrap();
    let refusal = open().load("north", &later.0["north"], 1).map(drop).unwrap_err();
    assert!(matches!(refusal, Refusal::Restored { party: Role::SecondHolder, revision: 1, .. }));

    commit(3);
    assert!(!folder.path().join(LOSSES).exists());
    let last = open().manifest().0["north"].clone();
    fs::remove_file(open().path("north", &last.id)).unwrap();
    open().adopt(Manifest::default()).unwrap();
    assert!(matches!(open().load("north", &last, 1), Err(Refusal::Damaged { .. })));
}

#[test]
fn version_1_opens() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/version-1");
    let store = ShareStore::open(folder.as_ref(), passive(Role::FirstHolder)).unwrap();
    let manifest = store.manifest();
    let entry = &manifest.0["north"];
    assert_eq!((entry.revision, entry.coverage.arcs().collect()), (7, vec![0, 2]));
    assert_eq!(store.load("north", entry, 1).unwrap().parcel.words, 2);
}

#[test]
fn after_a_failed_write_the_manifest_is_written_again() {
    let folder = tempfile::tempdir().unwrap();
    let store = ShareStore::open(folder.path(), passive(Role::FirstHolder)).unwrap();
    let path = folder.path().join("manifest");
    let [(_first, one), (_second, two)] = [1, 2].map(|revision| stage(&store, revision));
    store.adopt(one.clone()).unwrap();
    fs::remove_file(&path).and_then(|()| fs::create_dir(&path)).unwrap();
    assert!(store.adopt(two.clone()).is_err());
    // As if the file had been replaced, and only the folder's sync had failed.
    fs::remove_dir(&path).unwrap();
    two.write(&path).unwrap();
    store.adopt(one.clone()).unwrap();
    assert_eq!(Manifest::read(&path).unwrap(), one);
}

#[test]
fn a_promised_file_outlasts_every_sweep_until_the_holders_have_settled_it() {
    let folder = tempfile::tempdir().unwrap();
    let open = || ShareStore::open(folder.path(), passive(Role::SecondHolder)).unwrap();
    let store = open();
    let (first, one) = stage(&store, 1);
    store.promise(&first);
    store.adopt(one.clone()).unwrap();
    let (second, two) = stage(&store, 2);
    store.promise(&second);
    drop((first, second));
    for store in [store, open()] {
        store.tidy(|_| true);
        assert!(has(&store, &one) && has(&store, &two));
    }
    open().adopt(one.clone()).unwrap();
    assert!(has(&open(), &one) && !has(&open(), &two));
}

#[test]
fn shares_that_no_manifest_knows_of_stay_for_their_time_of_grace() {
    let folder = tempfile::tempdir().unwrap();
    let store = ShareStore::open(folder.path(), passive(Role::SecondHolder)).unwrap();
    let (staged, lost) = stage(&store, 1);
    store.promise(&staged);
    drop(staged);
    store.adopt(Manifest::default()).unwrap();
    store.tidy(|_| false);
    assert!(has(&store, &lost));
    store.tidy(|_| true);
    assert!(!has(&store, &lost));
}

#[test]
fn a_start_on_an_older_plan_leaves_the_later_one_s_shares_their_time_of_grace() {
    let state = tempfile::tempdir().unwrap();
    let [(old, earlier), (current, later)] = [("a", 1), ("b", 2)].map(|(name, revision)| {
        let folder = state.path().join(name.repeat(32));
        fs::create_dir(&folder).unwrap();
        let elsewhere = tempfile::tempdir().unwrap();
        let store = ShareStore::open(elsewhere.path(), passive(Role::SecondHolder)).unwrap();
        let (staged, mut manifest) = stage(&store, revision);
        manifest.0.get_mut("north").unwrap().stored = Moment(revision);
        fs::copy(&staged.path, folder.join(staged.path.file_name().unwrap())).unwrap();
        manifest.write(&folder.join(MANIFEST)).unwrap();
        (ShareStore::open(&folder, passive(Role::SecondHolder)).unwrap(), manifest)
    });
    old.adopt(Manifest::default()).unwrap();
    assert!(has(&old, &earlier) && has(&current, &later));
    current.adopt(Manifest::default()).unwrap();
    assert!(!has(&old, &earlier) && has(&current, &later));
}

#[test]
fn a_recorded_promise_outlasts_a_restart_and_takes_its_shares_with_it_if_it_is_not_kept() {
    let folder = tempfile::tempdir().unwrap();
    let open = || ShareStore::open(folder.path(), passive(Role::SecondHolder)).unwrap();
    let [one, two, three] = [1, 2, 3].map(|revision| {
        let (staged, entry) = stage(&open(), revision);
        open().promise(&staged);
        entry
    });
    open().record_promise(one.clone()).unwrap();
    open().record_promise(two.clone()).unwrap();
    assert_eq!(open().recorded_promise(), two);
    assert!(!has(&open(), &one) && has(&open(), &two));

    open().record_promise(three.clone()).unwrap();
    open().adopt(three.clone()).unwrap();
    assert!(has(&open(), &three) && open().recorded_promise().0.is_empty());
}
