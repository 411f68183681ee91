//! `regions`, `rasterize --property` and `--extent`.

use qtc::{Epsg, Georeferencing, Raster, Size, Transform};
use serde_json::json;

use crate::folder::Folder;

/// Saves one row of 10 m pixels that starts so many of them from the origin.
fn save_row(folder: &Folder, name: &str, first: f64, samples: &[u8], nodata: Option<&str>) {
    let mut raster = Raster::from_vec(Size::new(samples.len() as u32, 1), 1, samples.to_vec()).unwrap();
    let transform = Transform::new([10.0, 0.0, 10.0 * first, 0.0, -10.0, 10.0]).unwrap();
    raster.metadata_mut().georeferencing = Some(Georeferencing::new(&transform, Epsg::new(32633)));
    raster.metadata_mut().nodata = nodata.map(Into::into);
    raster.save(folder.path(name)).unwrap();
}

/// Saves features that each cover some columns of the first row.
fn save_features(folder: &Folder, features: &[(u32, u32, serde_json::Value)]) {
    let features = Vec::from_iter(features.iter().map(|(from, to, properties)| {
        let ring = [[*from, 0], [*to, 0], [*to, 1], [*from, 1], [*from, 0]];
        json!({"type": "Feature", "properties": properties, "geometry": {"type": "Polygon", "coordinates": [ring]}})
    }));
    folder.write("a.geojson", json!({"type": "FeatureCollection", "features": features}).to_string());
}

#[test]
fn regions_are_a_table_in_csv_or_json() {
    let folder = Folder::with(&[]);
    folder.save_grey("a.png", 3, &[7, 7, 0, 0, 7, 7]);
    let table = "value,area,x,y,width,height,centroid_x,centroid_y\n0,2,0,0,3,2,1,0.5\n7,4,0,0,3,2,1,0.5\n";
    assert_eq!(folder.run("regions a.png"), table);
    assert_eq!(
        (folder.run("regions a.png -o a.csv"), folder.read("a.csv")),
        ("a.csv: 2 regions\n".into(), table.into())
    );
    let row = json!({"value": [7], "area": 4, "bbox": [0, 0, 3, 2], "centroid": [1, 0.5]});
    assert_eq!(folder.json("regions a.png")["regions"][1], row);
    folder.refuses("regions a.png -o b.png", &["b.png", ".csv"]);
    folder.write("a.npy", crate::npy::array(1, "'|u1'", "False", "2, 1, 2", &[0, 1, 1, 1]));
    assert_eq!(folder.json("regions a.npy --stack")["regions"][1]["bbox"], json!([0, 0, 0, 2, 1, 2]));
    folder.refuses("regions a.npy --stack --zones a.npy --extent union", &["--extent", "--frame"]);
}

#[test]
fn zones_have_map_areas_and_leave_nodata_out() {
    let folder = Folder::with(&[]);
    save_row(&folder, "cover.tif", 0.0, &[1, 1, 2, 9], Some("9"));
    save_row(&folder, "zones.tif", 1.0, &[5, 5, 6, 6], None);
    folder.refuses("regions cover.tif --zones zones.tif", &["cover.tif", "zones.tif", "--extent"]);
    let line = "regions cover.tif --zones zones.tif --extent first";
    let rows = "zone,value,area,map_area,x,y,width,height,centroid_x,centroid_y\n\
                0,1,1,100,0,0,1,1,0,0\n5,1,1,100,1,0,1,1,1,0\n5,2,1,100,2,0,1,1,2,0\n";
    assert_eq!(folder.run(line), rows);
    let remarks = folder.remarks(line);
    assert!(remarks.contains("1 pixel is left out") && remarks.contains("outside zones.tif"), "{remarks}");
}

#[test]
fn outside_an_operand_is_clear_whichever_value_is_set() {
    let folder = Folder::with(&[]);
    save_row(&folder, "a.tif", 0.0, &[0, 255, 255], None);
    save_row(&folder, "b.tif", 2.0, &[255, 0], None);
    folder.refuses("union a.tif b.tif", &["3 x 1", "--extent"]);
    for (line, wanted) in [
        ("union --extent union", &[0, 255, 255, 0][..]),
        ("union --extent union --foreground black", &[0, 255, 255, 0]),
        ("intersect --extent union --foreground black", &[255; 4]),
        ("subtract --extent first", &[0, 255, 0]),
        ("intersect --extent intersection", &[255]),
    ] {
        folder.run(&format!("{line} a.tif b.tif -o c.tif"));
        assert_eq!(folder.raster("c.tif").as_bytes(), wanted, "{line}");
    }
    assert_eq!(folder.json("compare a.tif b.tif --extent union")["iou"], 0.5);
    folder.save_grey("plain.png", 2, &[0, 255]);
    folder.refuses("union a.tif plain.png --extent union", &["plain.png", "no georeferencing"]);
}

#[test]
fn a_property_is_burnt_and_features_are_chosen() {
    let folder = Folder::with(&[]);
    let features = [
        (0, 2, json!({"id": 300, "code": "06"})),
        (1, 3, json!({"id": "5", "code": 6.0})),
        (3, 4, json!({"name": "Rome"})),
    ];
    save_features(&folder, &features);
    let burn = |flags: &str| {
        folder.run(&format!("rasterize a.geojson --size 5,1 -o a.tif {flags}"));
        folder.raster("a.tif").to_vec::<i32>().unwrap()
    };
    assert_eq!(burn("--property id --where code=06"), [300, 5, 5, 0, 0]);
    assert_eq!(burn("--property id --where code=6 --nodata -1"), [-1, 5, 5, -1, -1]);
    assert_eq!(folder.metadata("a.tif").nodata.as_deref(), Some("-1"));
    assert_eq!(burn("--where id=300 --where id=7 --where code=06"), [1, 1, 0, 0, 0]);
    let line = "rasterize a.geojson --size 5,1";
    folder.refuses(&format!("{line} --property id"), &["a.geojson", "feature 2 (\"Rome\")", "no property \"id\""]);
    folder.refuses(&format!("{line} --property name --where name=Rome"), &["feature 2", "no finite number"]);
    folder.refuses(&format!("{line} --where ID=5"), &["\"ID\"", "code, id"]);
    folder.refuses(&format!("{line} --where id=4"), &["no feature has id"]);
    save_features(&folder, &[(0, 2, json!({"id": 0}))]);
    assert!(folder.remarks(&format!("{line} --property id")).contains("--nodata"));
}

#[test]
fn rasterizing_an_outline_gives_the_labels_back() {
    let folder = Folder::with(&["labels.png"]);
    save_row(&folder, "placed.tif", 3.0, &[1, 9, 0, 2], Some("9"));
    Raster::from_vec(Size::new(3, 1), 3, vec![1u8, 2, 3, 0, 0, 0, 9, 9, 1])
        .unwrap()
        .save(folder.path("rgb.png"))
        .unwrap();
    for (name, more) in [("labels.png", ""), ("placed.tif", "--nodata 9"), ("rgb.png", "")] {
        folder.run(&format!("outline {name} --labels -o a.geojson"));
        assert_eq!(folder.remarks(&format!("rasterize a.geojson --like {name} --property value -o a.qt {more}")), "");
        assert_eq!(folder.raster("a.qt").as_bytes(), folder.raster(name).as_bytes());
    }
}
