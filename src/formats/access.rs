//! Who may use a file, carried over to the file that replaces it: owner, group, mode, ACL and extended attributes.

use std::fs::{File, Metadata};
use std::io;

/// What an old file has beside its bytes.
#[derive(Debug)]
pub(super) struct Access {
    metadata: Metadata,
    attributes: attributes::List,
}

impl Access {
    pub fn of(file: &File) -> io::Result<Self> {
        Ok(Self { metadata: file.metadata()?, attributes: attributes::read(file) })
    }

    /// Gives it to `file`, and names each part that the system refuses.
    #[cfg(unix)]
    pub fn give(&self, file: &File) -> Vec<String> {
        use std::fs::Permissions;
        use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};

        let (old, mut lost) = (&self.metadata, Vec::new());
        let has = |part: fn(&Metadata) -> u32| file.metadata().is_ok_and(|new| part(&new) == part(old));
        // The set-user-ID and set-group-ID bits were granted to the old contents, so they go.
        let mut mode = old.mode() & 0o777;
        if !has(Metadata::gid) && fchown(file, None, Some(old.gid())).is_err() {
            lost.push(format!("group ({})", old.gid()));
            // The new group gets no more than everyone has.
            mode &= 0o707 | mode << 3;
        }
        lost.extend(attributes::write(file, &self.attributes));
        // Some file systems have no permissions to set, and show the same for every file.
        if file.set_permissions(Permissions::from_mode(mode)).is_err() && !has(Metadata::mode) {
            lost.push(format!("permissions ({mode:o})"));
        }
        // This comes last, since only its owner may change the rest.
        if !has(Metadata::uid) && fchown(file, Some(old.uid()), None).is_err() {
            lost.insert(0, format!("owner (user {})", old.uid()));
        }
        lost
    }

    #[cfg(not(unix))]
    pub fn give(&self, file: &File) -> Vec<String> {
        file.set_permissions(self.metadata.permissions()).ok();
        attributes::write(file, &self.attributes)
    }
}

/// Extended attributes, of which the ACL is one.
#[cfg(target_os = "linux")]
mod attributes {
    use std::fs::File;

    use rustix::fs::{XattrFlags, fgetxattr, flistxattr, fremovexattr, fsetxattr};

    /// Each name, with its value unless that cannot be read.
    pub type List = Vec<(Vec<u8>, Option<Vec<u8>>)>;

    /// Linux's limit on a value, and on the list of names.
    const MOST_BYTES: usize = 64 << 10;
    const ACL: &[u8] = b"system.posix_acl_access";
    /// These vouch for the old contents, or grant privileges to them.
    const OF_THE_CONTENTS: [&[u8]; 3] = [b"security.capability", b"security.ima", b"security.evm"];

    pub fn read(file: &File) -> List {
        let mut names = vec![0; MOST_BYTES];
        let length = flistxattr(file, &mut names[..]).unwrap_or(0);
        let names = names[..length].split(|&byte| byte == 0);
        let kept = names.filter(|name| !name.is_empty() && !OF_THE_CONTENTS.contains(name));
        let mut list = List::from_iter(kept.map(|name| (name.to_vec(), value(file, name))));
        // The ACL may take away the right to set the others.
        list.sort_by_key(|(name, _)| name == ACL);
        list
    }

    fn value(file: &File, name: &[u8]) -> Option<Vec<u8>> {
        let mut value = vec![0; MOST_BYTES];
        let length = fgetxattr(file, name, &mut value[..]).ok()?;
        Some(value[..length].to_vec())
    }

    /// Names those that cannot be set.
    pub fn write(file: &File, list: &List) -> Vec<String> {
        // A new file inherits its folder's default ACL, which the old one may not have had.
        fremovexattr(file, ACL).ok();
        // A security label may be forbidden to set, and yet be right already.
        let set = |name: &[u8], old: &[u8]| {
            fsetxattr(file, name, old, XattrFlags::empty()).is_ok() || value(file, name).is_some_and(|new| new == old)
        };
        let lost = list.iter().filter(|(name, old)| !old.as_ref().is_some_and(|old| set(name, old)));
        lost.map(|(name, _)| if name == ACL { "ACL".into() } else { format!("attribute {}", name.escape_ascii()) })
            .collect()
    }
}

#[cfg(not(target_os = "linux"))]
mod attributes {
    use std::fs::File;

    pub type List = Vec<()>;

    pub fn read(_file: &File) -> List {
        List::new()
    }

    pub fn write(_file: &File, _list: &List) -> Vec<String> {
        Vec::new()
    }
}
