//! World files, `.prj`, `.aux.xml` and `.vat.dbf`, read and written.

use qtc::{Epsg, Georeferencing, Transform};

use crate::folder::{Folder, text};

pub const WORLD: &str = "30\n0\n0\n-30\n500015\n3999985\n";
pub const ESRI_UTM: &str = r#"PROJCS["WGS_1984_UTM_Zone_33N",GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",
    SPHEROID["WGS_1984",6378137.0,298.257223563]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],
    PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",500000.0],PARAMETER["False_Northing",0.0],
    PARAMETER["Central_Meridian",15.0],PARAMETER["Scale_Factor",0.9996],PARAMETER["Latitude_Of_Origin",0.0],
    UNIT["Meter",1.0]]"#;
const CLASSES: &str = r#"<PAMDataset><PAMRasterBand band="1"><NoDataValue>0.0E+00</NoDataValue>
    <CategoryNames><Category></Category><Category>forest &amp; scrub</Category></CategoryNames>
    <Histograms><HistItem/></Histograms><GDALRasterAttributeTable>
    <FieldDefn index="0"><Name>Pixels</Name><Usage>1</Usage></FieldDefn>
    <FieldDefn index="1"><Name>Class</Name><Usage>2</Usage></FieldDefn><Row><F>4242</F><F>oak</F></Row>
    </GDALRasterAttributeTable></PAMRasterBand></PAMDataset>"#;

pub fn grid() -> Transform {
    Transform::new([30.0, 0.0, 5e5, 0.0, -30.0, 4e6]).unwrap()
}

#[test]
fn a_world_file_and_its_prj_place_an_image_however_they_are_named_and_saved() {
    let windows = format!("\u{feff}{}\r\n", WORLD.replace("30", "30,0").replace('\n', " \r\n"));
    for (name, contents) in [("a.pgw", WORLD), ("a.PGW", &windows), ("a.pngw", WORLD), ("a.Wld", WORLD)] {
        let folder = Folder::with(&[]);
        folder.save_with("a.png", |_| {});
        folder.write(name, contents);
        folder.write("a.prj", ESRI_UTM);
        assert_eq!(folder.remarks("encode a.png"), "");
        assert_eq!(folder.metadata("a.qt").georeferencing, Some(Georeferencing::new(&grid(), Epsg::new(32633))));
        assert!(folder.remarks("decode a.qt -o b.png").contains("keep b.pgw and b.prj"));
        assert_eq!(text(&folder.read("b.pgw")), "30.0\n0.0\n0.0\n-30.0\n500015.0\n3999985.0\n");
        assert_eq!(folder.raster("b.png"), folder.raster("a.png"));
    }
}

#[test]
fn class_names_and_nodata_are_used_and_written_back_and_counts_do_not_outlive_the_pixels() {
    let folder = Folder::with(&[]);
    folder.save_with("a.tif", |_| {});
    folder.write("a.tif.aux.xml", CLASSES);
    let column = |name: &str, width: u8| [format!("{name:\0<11}N\0\0\0\0").as_bytes(), &[width], &[0; 15]].concat();
    let table = |columns: &[Vec<u8>], row: &[u8]| {
        let start = [3, 0, 0, 0, 1, 0, 0, 0, 33 + 32 * columns.len() as u8, 0, row.len() as u8];
        [&start[..], &[0; 21], &columns.concat(), b"\r", row, b"\x1a"].concat()
    };
    folder.write("a.tif.vat.dbf", table(&[column("Value", 1), column("Count", 2), column("Name", 3)], b" 124oak"));
    folder.run("encode a.tif");
    assert_eq!(folder.json("select a.qt --values nodata")["area"], 40);
    assert_eq!(folder.remarks("decode a.qt -o b.tif"), "");
    assert_eq!(folder.raster("b.tif"), folder.raster("a.tif"));
    assert!(["forest &amp; scrub", "4242"].iter().all(|word| text(&folder.read("b.tif.aux.xml")).contains(word)));

    folder.run("decode a.qt -o c.png --window 0,0,2,2");
    let aux = text(&folder.read("c.png.aux.xml"));
    assert!(aux.contains("oak") && aux.contains("NoDataValue") && !aux.contains("4242") && !aux.contains("Hist"));
    assert_eq!(folder.read("c.png.vat.dbf"), table(&[column("Value", 1), column("Name", 3)], b" 1oak"));
}

#[test]
fn a_side_car_that_cannot_be_used_is_named() {
    let entities = "<!DOCTYPE a [<!ENTITY b SYSTEM \"a.png\">]><PAMDataset><SRS>&b;</SRS></PAMDataset>";
    let (deep, long) = ("<PAMDataset>".repeat(100_000), "1\n".repeat(100_000));
    let cases = [
        ("a.pgw", "1\n2\n"),
        ("a.wld", &long),
        ("a.png.aux.xml", entities),
        ("a.png.aux.xml", &deep),
        ("a.png.msk", "?"),
    ];
    for (name, contents) in cases.into_iter().chain([("a.RPB", "")]) {
        let folder = Folder::with(&[]);
        folder.save_with("a.png", |_| {});
        folder.write(name, contents);
        assert!(folder.remarks("encode a.png").contains(&format!("{name} lies beside it, but is left out")));
        assert_eq!(folder.metadata("a.qt"), Default::default());
    }
}

#[test]
fn a_folders_side_cars_go_with_their_images_and_an_old_one_is_pointed_out() {
    let folder = Folder::with(&[]);
    folder.write("in/a.pgw", WORLD);
    folder.save_with("in/a.png", |_| {});
    folder.save_with("in/mask.tif", |_| {});
    std::fs::rename(folder.path("in/mask.tif"), folder.path("in/a.png.msk")).unwrap();
    let summary = folder.json("encode in out");
    assert_eq!([&summary["converted"], &summary["passed_over"]], [1, 0]);
    folder.save_with("plain.qt", |_| {});
    assert!(folder.remarks("decode plain.qt -o in/a.png").contains("readers will take a.pgw and a.png.msk"));
}
