use std::fs;
use std::io::Write;

use asyspa_files::{FileError, Guard, read_text};

#[test]
fn an_output_appears_only_when_committed() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("report.txt");
    fs::write(&path, "old").unwrap();
    let mut output = Guard::default().create(&path).unwrap();
    output.write_all(b"new").and_then(|()| output.flush()).unwrap();
    drop(output);
    assert_eq!(fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    Guard::default().write(&path, "new").unwrap();
    assert_eq!(fs::read_to_string(&path).unwrap(), "new");
}

#[test]
fn a_gz_name_is_compressed_and_has_normal_permissions() {
    let folder = tempfile::tempdir().unwrap();
    let (path, ordinary) = (folder.path().join("new/log.gz"), folder.path().join("ordinary"));
    Guard::default().write(&path, "text\n").unwrap();
    fs::write(&ordinary, "").unwrap();
    assert_eq!(fs::read(&path).unwrap()[..2], [0x1f, 0x8b]);
    assert_eq!(read_text(&path).unwrap().0, "text\n");
    assert_eq!(fs::metadata(path).unwrap().permissions(), fs::metadata(ordinary).unwrap().permissions());
}

#[cfg(unix)]
#[test]
fn an_input_is_safe_under_any_name() {
    let folder = tempfile::tempdir().unwrap();
    let [input, hard, soft] = ["input", "hard", "soft"].map(|name| folder.path().join(name));
    fs::write(&input, "data").unwrap();
    fs::hard_link(&input, &hard).unwrap();
    std::os::unix::fs::symlink(&input, &soft).unwrap();
    for path in [&folder.path().join("./input"), &folder.path().join("new/../input"), &hard, &soft] {
        assert!(matches!(Guard::new([&input]).write(path, ""), Err(FileError::WouldOverwrite { .. })));
    }
    assert_eq!(fs::read_to_string(input).unwrap(), "data");
}

#[cfg(unix)]
#[test]
fn a_pipe_is_written_in_place() {
    use std::os::fd::AsRawFd;
    let (reader, writer) = std::io::pipe().unwrap();
    Guard::default().write(format!("/dev/fd/{}", writer.as_raw_fd()), "text").unwrap();
    drop(writer);
    assert_eq!(std::io::read_to_string(reader).unwrap(), "text");
}

#[cfg(unix)]
#[test]
fn a_dangling_link_stays_and_its_target_is_written() {
    let folder = tempfile::tempdir().unwrap();
    let [latest, middle, target, looped] =
        ["latest", "middle", "target", "loop"].map(|name| folder.path().join(name));
    for (link, to) in [(&latest, "middle"), (&middle, "target"), (&looped, "loop")] {
        std::os::unix::fs::symlink(to, link).unwrap();
    }
    Guard::default().write(&latest, "text").unwrap();
    assert!(latest.is_symlink() && middle.is_symlink());
    assert_eq!(fs::read_to_string(target).unwrap(), "text");
    assert!(Guard::default().write(&looped, "text").is_err() && looped.is_symlink());
}

#[cfg(unix)]
#[test]
fn a_replaced_file_keeps_its_owner_and_permissions() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.json");
    fs::write(&path, "old").unwrap();
    fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
    // Only root can give the file away; for others this tests the permissions alone.
    let _ = chown(&path, Some(1234), Some(5678));
    let access = || fs::metadata(&path).map(|file| (file.uid(), file.gid(), file.mode())).unwrap();
    let before = access();
    Guard::default().write(&path, "new").unwrap();
    assert_eq!((access(), fs::read_to_string(&path).unwrap()), (before, "new".into()));
}
