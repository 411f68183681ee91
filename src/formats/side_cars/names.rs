//! What each side-car is called.

use std::path::{Path, PathBuf};

use crate::formats::Format;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Role {
    World,
    Prj,
    AuxXml,
    ValueTable,
    Mask,
    /// One that qtc does not read.
    Foreign,
}

pub(super) const ROLES: [Role; 6] = [Role::World, Role::Prj, Role::AuxXml, Role::ValueTable, Role::Mask, Role::Foreign];

/// Whether GDAL reads side-cars beside a file of this format.
pub(super) fn has_side_cars(format: Format) -> bool {
    !matches!(
        format,
        Format::Qt | Format::Npy | Format::Coco | Format::Qoi | Format::Nifti | Format::NiftiGz | Format::Nrrd
    )
}

impl Role {
    /// The endings that take the place of the image's extension, the usual one first.
    fn endings(self, extension: &str) -> Vec<String> {
        let after_name = |suffix: &str| vec![format!("{extension}.{suffix}")];
        match self {
            Self::World => {
                // The first and last letters and a w, or the whole extension and a w.
                let ends = extension.chars().next().zip(extension.chars().last()).filter(|_| extension.len() > 1);
                let own = ends.map(|(first, last)| [format!("{first}{last}w"), format!("{extension}w")]);
                own.into_iter().flatten().chain(["wld".into()]).collect()
            }
            Self::Prj => vec!["prj".into()],
            Self::AuxXml => after_name("aux.xml"),
            Self::ValueTable => after_name("vat.dbf"),
            Self::Mask => after_name("msk"),
            // RPCs, MapInfo's control points, ERDAS's records and Esri's colour maps.
            Self::Foreign => ["rpb", "tab", "aux", "clr"].map(String::from).into(),
        }
    }

    /// The name to write.
    pub fn path(self, image: &Path) -> PathBuf {
        let extension = image.extension().unwrap_or_default().to_string_lossy();
        with_ending(image, &self.endings(&extension)[0])
    }

    /// The file that is there. A folder may hold too many to list for each image, so the likely spellings are tried.
    pub fn find(self, image: &Path) -> Option<PathBuf> {
        let extension = image.extension().unwrap_or_default().to_string_lossy();
        self.endings(&extension).into_iter().find_map(|ending| {
            // An ending that follows the image's whole name leaves that as it is.
            let (kept, own) = ending.split_at(if ending.contains('.') { extension.len() + 1 } else { 0 });
            let (small, capital) = (own.to_ascii_lowercase(), own.to_ascii_uppercase());
            let titled = capital.chars().take(1).chain(small.chars().skip(1)).collect();
            let spellings = [small, capital, titled];
            spellings.iter().map(|own| with_ending(image, &format!("{kept}{own}"))).find(|path| path.is_file())
        })
    }
}

fn with_ending(image: &Path, ending: &str) -> PathBuf {
    image.with_extension(ending.trim_start_matches('.'))
}
