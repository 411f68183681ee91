//! Which rasters, polygons and points lie on the same ground.

use qtc::{Epsg, Georeferencing};

use crate::folder::Folder;
use crate::side_cars::{ESRI_UTM, WORLD, grid};
use crate::stale::rpcs;

/// Saves a mask whose system has these keys: whole numbers, other numbers, and a citation with well-known text.
fn save(folder: &Folder, name: &str, codes: &[[u16; 2]], numbers: &[(u16, f64)], wkt: &str) {
    let mut tags = Georeferencing::new(&grid(), None);
    tags.keys = vec![1, 1, 0, (codes.len() + numbers.len()) as u16];
    tags.keys.extend(codes.iter().flat_map(|&[id, code]| [id, 0, 1, code]));
    tags.keys.extend((0..).zip(numbers).flat_map(|(index, &(id, _))| [id, 34736, 1, index]));
    tags.double_params = numbers.iter().map(|&(_, number)| number).collect();
    tags.ascii_params = if wkt.is_empty() { Vec::new() } else { format!("ESRI PE String = {wkt}|").into_bytes() };
    folder.save_with(name, |metadata| metadata.georeferencing = Some(tags));
}

fn world(method: &str) -> String {
    let start = ESRI_UTM.split("PROJECTION").next().unwrap().replace("WGS_1984_UTM_Zone_33N", method);
    format!(r#"{start}PROJECTION["{method}"],PARAMETER["Central_Meridian",0.0],UNIT["Meter",1.0]]"#)
}

fn rasters() -> Folder {
    let folder = Folder::with(&[]);
    for (name, method) in [("moll", "Mollweide"), ("eck4", "Eckert_IV"), ("esri", "Mercator_Auxiliary_Sphere")] {
        save(&folder, &format!("{name}.tif"), &[[1024, 32767], [2048, 4326]], &[], &world(method));
    }
    save(&folder, "mercator.tif", &[[1024, 1], [3072, 3857]], &[], "");
    save(&folder, "utm.tif", &[[1024, 1], [3072, 32633]], &[], "");
    save(&folder, "metres.tif", &[[1024, 1], [3072, 32633], [3076, 9001]], &[], "");
    save(&folder, "feet.tif", &[[1024, 1], [3072, 32633], [3076, 9002]], &[], "");
    save(&folder, "zone.tif", &[[1024, 1], [2048, 4326], [3072, 32767], [3074, 16033]], &[], "");
    let albers = [[1024, 1], [3072, 32767], [3075, 11]];
    save(&folder, "albers.tif", &[&albers[..], &[[2048, 32767], [2050, 6326]]].concat(), &[(3080, -96.0)], "");
    save(&folder, "copy.tif", &[&albers[..], &[[2048, 4326]]].concat(), &[(3084, -96.0), (3082, 0.0)], "");
    save(&folder, "moved.tif", &[&albers[..], &[[2048, 4326]]].concat(), &[(3084, -96.0), (3082, 5.0)], "");
    for (name, contents) in [("here", WORLD.into()), ("far", WORLD.replace("500015", "900015"))] {
        folder.save_with(&format!("{name}.tif"), |_| {});
        folder.write(&format!("{name}.tfw"), contents);
    }
    for (name, longitude) in [("east.tif", 10.0), ("west.tif", -70.0)] {
        folder.save_with(name, |metadata| metadata.extras.push(rpcs(longitude)));
    }
    folder
}

#[test]
fn different_ground_is_refused_unless_it_is_ignored() {
    let folder = rasters();
    for (a, b) in [("moll", "eck4"), ("utm", "feet"), ("albers", "moved"), ("here", "far"), ("east", "west")] {
        for line in [format!("union {a}.tif {b}.tif -o u.qt"), format!("compare {a}.tif {b}.tif --labels")] {
            folder.refuses(&line, &["differs", "--ignore-georeferencing"]);
            folder.run(&format!("{line} --ignore-georeferencing"));
        }
    }
}

#[test]
fn one_system_combines_however_it_is_spelled() {
    let folder = rasters();
    for (a, b) in [("esri", "mercator"), ("utm", "metres"), ("utm", "zone"), ("albers", "copy"), ("east", "east")] {
        assert_eq!(folder.remarks(&format!("union {a}.tif {b}.tif -o u.qt")), "");
    }
    assert!(folder.remarks("union utm.tif here.tif -o u.qt").contains("here.tif names no coordinate system"));
    assert!(folder.run("outline esri.tif -o -").contains("EPSG::3857"));
    assert_eq!(folder.metadata("feet.tif").georeferencing.unwrap().epsg(), None);
    assert_eq!(folder.metadata("zone.tif").georeferencing.unwrap().epsg(), Epsg::new(32633));
}

#[test]
fn polygons_and_points_in_another_system_are_refused() {
    let folder = rasters();
    let ring = "[[5e5,4e6],[500060,4e6],[500060,3999940],[5e5,3999940],[5e5,4e6]]";
    let crs = r#""crs":{"type":"name","properties":{"name":"EPSG:3857"}}"#;
    folder.write("a.geojson", format!(r#"{{"type":"Polygon",{crs},"coordinates":[{ring}]}}"#));
    for raster in ["moll.tif", "utm.tif"] {
        folder.refuses(&format!("rasterize a.geojson --like {raster}"), &["EPSG:3857", raster]);
    }
    assert_eq!(folder.json("rasterize a.geojson --like esri.tif -o a.qt")["area"], 4);
    assert_eq!(folder.json("rasterize a.geojson --like moll.tif -o a.qt --ignore-georeferencing")["area"], 4);
    folder.write("a.csv", "x,y\n15,36\n");
    folder.refuses("points a.csv -x x -y y --sphere --inside utm.tif", &["EPSG:32633", "--sphere"]);
}

#[test]
fn different_orientations_are_named() {
    let folder = Folder::with(&[]);
    folder.save_with("up.tif", |_| {});
    folder.save_with("down.tif", |metadata| metadata.orientation = Some(3));
    for verb in ["compare", "union"] {
        assert!(folder.remarks(&format!("{verb} up.tif down.tif")).contains("orientation 1 and down.tif has 3"));
    }
}
