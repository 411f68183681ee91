//! The fixtures' sizes are committed, so that any change to a model shows as a diff.

use std::fmt::Write;

use qtc::{Options, Raster};

use crate::support::EFFORTS;

const TABLE: &str = "fixtures/sizes.csv";

#[test]
fn the_fixtures_have_the_committed_sizes() {
    let mut paths: Vec<_> = std::fs::read_dir("fixtures").unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "png"));
    paths.sort();
    let mut table = String::from("image,fast,default,best,threshold 2\n");
    for path in paths {
        let raster = Raster::open(&path).unwrap();
        write!(table, "{}", path.file_name().unwrap().display()).unwrap();
        let settings = EFFORTS.map(|effort| Options::default().effort(effort));
        for options in settings.iter().chain([&Options::default().threshold(2.0)]) {
            write!(table, ",{}", qtc::encode(&raster, options).unwrap().len()).unwrap();
        }
        table.push('\n');
    }
    if std::env::var_os("QTC_UPDATE_SIZES").is_some() {
        std::fs::write(TABLE, &table).unwrap();
    }
    let committed = std::fs::read_to_string(TABLE).unwrap().replace('\r', "");
    assert_eq!(committed, table, "if the change is meant, run the tests once with QTC_UPDATE_SIZES=1");
}
