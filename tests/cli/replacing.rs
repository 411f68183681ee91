//! An output that replaces a file leaves it to the same people.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::os::unix::process::CommandExt;
use std::process::Command;

use rustix::fs::{XattrFlags, getxattr, setxattr};
use rustix::process::geteuid;

use crate::folder::{Folder, text};

const ACL: &str = "system.posix_acl_access";

fn folder_with_old_file(mode: u32) -> Folder {
    let folder = Folder::with(&[]);
    folder.save_grey("a.png", 1, &[7]);
    folder.write("old.qt", "old");
    fs::set_permissions(folder.path("old.qt"), Permissions::from_mode(mode)).unwrap();
    folder
}

fn access(folder: &Folder) -> (u32, u32, u32) {
    let about = folder.path("old.qt").metadata().unwrap();
    (about.uid(), about.gid(), about.mode() & 0o7777)
}

fn attribute(folder: &Folder, name: &str) -> Option<Vec<u8>> {
    let mut value = [0; 256];
    getxattr(folder.path("old.qt"), name, &mut value[..]).ok().map(|length| value[..length].to_vec())
}

/// An ACL as Linux stores it, which lets user 4321 read.
fn acl() -> Vec<u8> {
    let entries = [(1u16, 6u16, u32::MAX), (2, 4, 4321), (4, 0, u32::MAX), (16, 4, u32::MAX), (32, 0, u32::MAX)];
    let entry = |(kind, rights, id): (u16, u16, u32)| [kind as u32 | (rights as u32) << 16, id];
    [2].into_iter().chain(entries.into_iter().flat_map(entry)).flat_map(u32::to_le_bytes).collect()
}

#[test]
fn the_owner_the_mode_the_acl_and_the_attributes_are_kept() {
    let folder = folder_with_old_file(0o600);
    // Only root can give a file away, and not every file system has attributes.
    chown(folder.path("old.qt"), Some(1234), Some(2345)).ok();
    setxattr(folder.path("old.qt"), "user.origin", b"survey", XattrFlags::empty()).ok();
    setxattr(folder.path("old.qt"), ACL, &acl(), XattrFlags::empty()).ok();
    fs::hard_link(folder.path("old.qt"), folder.path("link")).unwrap();
    let state = || (access(&folder), attribute(&folder, "user.origin"), attribute(&folder, ACL));
    let before = state();
    assert_eq!(folder.remarks("encode a.png -o old.qt"), "");
    assert_eq!(state(), before);
    assert_eq!((folder.raster("old.qt").as_bytes(), &folder.read("link")[..]), (&[7][..], &b"old"[..]));
}

#[test]
fn the_default_acl_of_the_folder_lets_nobody_new_in() {
    let folder = folder_with_old_file(0o640);
    setxattr(folder.path(""), "system.posix_acl_default", &acl(), XattrFlags::empty()).ok();
    folder.run("encode a.png -o old.qt");
    assert_eq!((attribute(&folder, ACL), access(&folder).2), (None, 0o640));
}

#[test]
fn an_owner_and_a_group_that_cannot_be_kept_are_named() {
    // It takes root to act as a second user.
    if !geteuid().is_root() {
        return;
    }
    let folder = folder_with_old_file(0o662);
    fs::set_permissions(folder.path(""), Permissions::from_mode(0o777)).unwrap();
    // That user may be unable to reach the build folder. A copy by this process could be left open in another test's child.
    assert!(Command::new("cp").arg(env!("CARGO_BIN_EXE_qtc")).arg(folder.path("qtc")).status().unwrap().success());
    let mut command = Command::new(folder.path("qtc"));
    let output = command.args(["encode", "a.png", "-o", "old.qt"]).current_dir(folder.path("")).uid(1234).gid(1234);
    let remarks = text(&output.output().unwrap().stderr);
    assert!(remarks.contains("warning: old.qt") && remarks.contains("owner (user 0), group (0)"), "{remarks}");
    assert_eq!(access(&folder), (1234, 1234, 0o622));
}
