//! `rasterize` and `outline`.

use serde_json::{Value, json};

use crate::folder::Folder;

fn geojson(folder: &Folder, name: &str) -> Value {
    serde_json::from_slice(&folder.read(name)).unwrap()
}

#[test]
fn an_outline_rasterizes_to_the_same_file_on_a_map_or_in_pixels() {
    let folder = Folder::with(&["islands.geojson"]);
    for grid in ["--size 700,301 --bounds=-180,-90,180,90 --crs EPSG:3857", "--size 90,50"] {
        assert!(folder.json(&format!("rasterize islands.geojson {grid} -o a.qt"))["area"].as_u64() > Some(100));
        folder.run("outline a.qt --force");
        for again in ["--like a.qt", grid.trim_end_matches(" --crs EPSG:3857")] {
            folder.run(&format!("rasterize a.geojson {again} -o b.qt"));
            assert_eq!(folder.read("b.qt"), folder.read("a.qt"), "{again}");
        }
    }
    folder.refuses("outline a.qt", &["a.geojson", "--force"]);
    folder.refuses("outline a.qt -o a.qt", &["GeoJSON"]);
}

#[test]
fn a_map_outline_runs_anticlockwise_and_another_system_is_refused() {
    let folder = Folder::with(&[]);
    let square = json!([[[10, 22], [10, 20], [12, 20], [12, 22], [10, 22]]]);
    folder.write("in.json", json!({"type": "Polygon", "coordinates": square}).to_string());
    folder.run("rasterize in.json --size 4,4 --bounds 8,18,16,26 -o degrees.tif");
    let system = folder.raster("degrees.tif").info().metadata.georeferencing.as_ref().unwrap().epsg();
    assert_eq!(system, Some(qtc::Epsg::WGS_84));
    folder.run("rasterize in.json --size 4,4 --bounds 8,18,16,26 --crs 32633 -o metres.tif");
    assert_eq!(folder.json("outline metres.tif")["polygons"], 1);
    let ring = json!([[[10, 20], [12, 20], [12, 22], [10, 22], [10, 20]]]);
    assert_eq!(geojson(&folder, "metres.geojson")["features"][0]["geometry"]["coordinates"], ring);
    folder.refuses("rasterize metres.geojson --like degrees.tif", &["EPSG:32633", "EPSG:4326"]);
}

#[test]
fn a_label_map_gives_each_region_its_value() {
    let folder = Folder::with(&[]);
    for (samples, flag, wanted) in [([7, 0, 3, 7], "", json!([0, 3, 7, 7])), ([7, 0, 0, 0], "--labels", json!([0, 7]))]
    {
        folder.save_grey("in.png", 2, &samples);
        folder.run(&format!("outline in.png -o out.json {flag}"));
        let file = geojson(&folder, "out.json");
        let values = file["features"].as_array().unwrap().iter().map(|feature| feature["properties"]["value"].clone());
        assert_eq!(Value::from_iter(values), wanted);
    }
}

#[test]
fn a_bad_ring_names_its_feature_and_other_geometry_is_a_warning() {
    let folder = Folder::with(&[]);
    let save = |ring: &str| {
        let point =
            r#"{"type": "Feature", "properties": {"a\"": NaN}, "geometry": {"type": "Point", "coordinates": [1, 1]}}"#;
        let geometry = format!(r#"{{"type": "Polygon", "coordinates": [[{ring}]]}}"#);
        let feature = format!(r#"{{"type": "Feature", "properties": {{"NAME": "NaN isle"}}, "geometry": {geometry}}}"#);
        folder.write(
            "in.geojson",
            format!("\u{feff}{{\"type\": \"FeatureCollection\", \"features\": [{point}, {feature}]}}"),
        );
    };
    for (ring, cause) in [
        ("[0,0],[4,0],[4,4],[0,4]", "not closed"),
        ("[0,0],[NaN,0],[4,4],[0,0]", "not finite"),
        ("[0,0],[4,-1e999],[4,4],[0,0]", "not finite"),
        ("[0,0],[4,null],[4,4],[0,0]", "not finite"),
        ("0,0,4,4", "list of rings"),
    ] {
        save(ring);
        folder.refuses("rasterize in.geojson --size 4,4", &["in.geojson", "feature 1", "NaN isle", cause]);
    }
    save("[0,0,9],[4,0,9],[4,4,9],[0,0,9]");
    assert!(folder.remarks("rasterize in.geojson --size 4,4").contains("1 Point"));
    assert_eq!(folder.json("info in.qt")["area"], 10);
    assert!(folder.remarks("rasterize in.geojson --size 4,4 --bounds=50,50,60,60 -f").contains("no pixel is set"));
    for flags in ["", "--size 0,4", "--size 4,4 --bounds=0,0,nan,4", "--size 4,4 --bounds=4,0,0,4"] {
        folder.exits(2, &format!("rasterize in.geojson {flags}"), &["--"]);
    }
}
