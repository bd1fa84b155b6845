//! `StateFile`.
#![cfg(feature = "std")]

use std::fs;
use std::path::PathBuf;

use lwm2m_client::{StateError, StateFile, Storage};
use tempfile::TempDir;

use crate::bench::{Bench, CONFIG, Memory};
use crate::objects::Objects;

/// A folder, the file in it, and the paths of the file and its draft.
fn place() -> (TempDir, StateFile, PathBuf, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let [path, draft] = ["state.bin", "state.bin.new"].map(|name| folder.path().join(name));
    (folder, StateFile::new(&path), path, draft)
}

#[test]
fn it_saves_loads_and_erases() {
    let (folder, mut file, path, draft) = place();
    let mut buffer = [0; 4];
    assert_eq!(file.load(&mut buffer).unwrap(), None);
    file.erase().unwrap();
    file.save(b"longer").unwrap();
    assert_eq!(
        (file.load(&mut buffer).unwrap(), &buffer),
        (Some(6), b"long")
    );
    file.save(b"ab").unwrap();
    assert_eq!(
        (fs::read(path).unwrap(), draft.exists()),
        (b"ab".into(), false)
    );
    fs::write(draft, "a key").unwrap();
    file.erase().unwrap();
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
}

#[test]
fn a_missing_file_is_a_first_start_and_an_empty_one_is_damaged() {
    let (_folder, mut file, path, draft) = place();
    let mut load = || {
        let mut bench = Bench::off(CONFIG, Objects::default(), Memory::default());
        bench.client.load(
            &mut bench.objects,
            &mut bench.app,
            &mut file,
            &mut bench.buffer,
        )
    };
    fs::write(draft, include_bytes!("version-1.bin")).unwrap();
    assert!(matches!(load(), Ok(false)), "a draft is no state");
    fs::write(&path, "").unwrap();
    assert!(matches!(load(), Err(StateError::Damaged)));
    fs::write(&path, include_bytes!("version-1.bin")).unwrap();
    assert!(matches!(load(), Ok(true)));
}

#[test]
fn a_save_that_fails_leaves_the_old_state() {
    let (_folder, mut file, path, draft) = place();
    file.save(b"old").unwrap();
    fs::create_dir(draft).unwrap();
    assert!(file.save(b"new").is_err());
    assert_eq!(fs::read(path).unwrap(), b"old");
}

#[test]
fn a_file_that_cannot_be_replaced_leaves_no_draft() {
    let (_folder, mut file, path, draft) = place();
    fs::create_dir(path).unwrap();
    assert!(file.load(&mut []).is_err() && file.save(b"key").is_err());
    assert!(!draft.exists());
}

#[cfg(unix)]
#[test]
fn it_is_replaced_and_never_written_in_place() {
    let (_folder, mut file, path, _) = place();
    file.save(b"old").unwrap();
    let opened = fs::File::open(&path).unwrap();
    file.save(b"new").unwrap();
    assert_eq!(std::io::read_to_string(opened).unwrap(), "old");
    assert_eq!(fs::read(path).unwrap(), b"new");
}

#[cfg(unix)]
#[test]
fn it_is_for_its_owner_whatever_was_there() {
    use std::os::unix::fs::PermissionsExt;

    let (_folder, mut file, path, draft) = place();
    for stale in [&path, &draft] {
        fs::write(stale, "stale and longer").unwrap();
        fs::set_permissions(stale, fs::Permissions::from_mode(0o666)).unwrap();
    }
    file.save(b"key").unwrap();
    assert_eq!(
        fs::metadata(&path).unwrap().permissions().mode() & 0o777,
        0o600
    );
    assert_eq!(fs::read(path).unwrap(), b"key");
}

#[cfg(unix)]
#[test]
fn a_draft_that_is_a_link_is_not_followed() {
    let (folder, mut file, _, draft) = place();
    let other = folder.path().join("other");
    fs::write(&other, "other").unwrap();
    std::os::unix::fs::symlink(&other, draft).unwrap();
    file.save(b"key").unwrap();
    assert_eq!(fs::read(other).unwrap(), b"other");
}

#[cfg(unix)]
#[test]
fn a_link_stays_and_its_target_is_written_and_erased() {
    use std::os::unix::fs::symlink;

    for (way, is_dangling) in ["absolute", "relative", "chained"]
        .into_iter()
        .flat_map(|way| [(way, false), (way, true)])
    {
        let (folder, mut file, link, _) = place();
        let data = folder.path().join("data");
        let target = data.join("real.bin");
        fs::create_dir(&data).unwrap();
        symlink("real.bin", data.join("hop")).unwrap();
        match way {
            "absolute" => symlink(&target, &link).unwrap(),
            "relative" => symlink("data/real.bin", &link).unwrap(),
            _ => symlink("data/hop", &link).unwrap(),
        }
        if !is_dangling {
            fs::write(&target, "old").unwrap();
        }
        assert_eq!(file.load(&mut []).unwrap().is_none(), is_dangling);

        file.save(b"a key").unwrap();
        assert_eq!(fs::read(&target).unwrap(), b"a key", "{way}");
        assert_eq!(file.load(&mut []).unwrap(), Some(5));

        fs::write(data.join("real.bin.new"), "a key").unwrap();
        file.erase().unwrap();
        assert!(link.is_symlink(), "{way}");
        let left = fs::read_dir(&data)
            .unwrap()
            .map(|it| it.unwrap().file_name());
        assert_eq!(Vec::from_iter(left), ["hop"], "{way}");
    }
}

#[cfg(unix)]
#[test]
fn a_loop_of_links_is_the_system_s_error() {
    let (_folder, mut file, link, _) = place();
    std::os::unix::fs::symlink("state.bin", &link).unwrap();
    let expected = fs::read(&link).unwrap_err().raw_os_error();
    assert_eq!(file.save(b"key").unwrap_err().raw_os_error(), expected);
    assert_eq!(file.erase().unwrap_err().raw_os_error(), expected);
    assert!(link.is_symlink());
}
