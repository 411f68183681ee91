//! Set operations, `select`, `compare`, `components` and `surface` on volumes.

use qtc::StackDecoder;
use qtc::formats::{ReadOptions, StackReader};
use serde_json::json;

use crate::folder::{Folder, text};

const PLACE: &str =
    "space: right-anterior-superior\nspace directions: (2,0,0) (0,1,0) (0,0,3)\nspace origin: (10,20,30)\n";

/// 6 x 5 x 40 voxels.
fn voxels(value: impl Fn(u8, u8, u8) -> u8) -> Vec<u8> {
    let places = (0..40).flat_map(|z| (0..5).flat_map(move |y| (0..6).map(move |x| (x, y, z))));
    places.map(|(x, y, z)| value(x, y, z)).collect()
}

fn save(folder: &Folder, name: &str, fields: &str, samples: &[u8]) {
    let header = format!("NRRD0004\ntype: uint8\ndimension: 3\nsizes: 6 5 40\nencoding: raw\n{fields}\n");
    folder.write(name, [header.as_bytes(), samples].concat());
}

/// The first sample of each voxel, in any format.
fn samples(folder: &Folder, name: &str) -> Vec<u8> {
    let mut pages = StackReader::open(folder.path(name), &ReadOptions::default().stack(true)).unwrap();
    let mut all = Vec::new();
    for number in 0..pages.page_count() {
        let page = pages.page(number).unwrap().read_raster().unwrap();
        let places = (0..page.size().height).flat_map(|y| (0..page.size().width).map(move |x| (x, y)));
        all.extend(places.map(|(x, y)| page.pixel(x, y).unwrap().as_bytes()[0]));
    }
    all
}

/// Label 1 is a slab and a speck that touches its corner, and label 7 a rod.
fn organs(x: u8, y: u8, z: u8) -> u8 {
    match (x, y, z) {
        (0..2, 0..2, 30..35) | (2, 2, 35) => 1,
        (5, 4, _) => 7,
        _ => 0,
    }
}

fn folder_with_organs() -> Folder {
    let folder = Folder::with(&[]);
    save(&folder, "organs.nrrd", &format!("{PLACE}patient:=none\n"), &voxels(organs));
    folder
}

#[test]
fn set_operations_keep_the_header_and_read_blank_and_full_pages_by_the_whole_volume() {
    let (folder, a, b) = (Folder::with(&[]), |_: u8, z: u8| z < 9, |x: u8, z: u8| x < 2 && z < 35);
    save(&folder, "a.nrrd", &format!("{PLACE}patient:=none\n"), &voxels(|x, _, z| 1 + u8::from(a(x, z))));
    save(&folder, "b.nrrd", PLACE, &voxels(|x, _, z| 255 * u8::from(b(x, z))));
    folder.run("encode b.nrrd");
    type Logic = fn(bool, bool) -> bool;
    let operations: [(_, Logic); 5] = [
        ("union", |a, b| a | b),
        ("union --at-least 2", |a, b| a & b),
        ("intersect", |a, b| a & b),
        ("subtract", |a, b| a & !b),
        ("xor", |a, b| a ^ b),
    ];
    for (command, logic) in operations {
        assert_eq!(folder.remarks(&format!("{command} a.nrrd b.qt -o c.nrrd")), "");
        assert!(samples(&folder, "c.nrrd") == voxels(|x, _, z| 1 + u8::from(logic(a(x, z), b(x, z)))), "{command}");
        let header = text(&folder.read("c.nrrd"));
        assert!(header.contains(PLACE) && header.contains("patient:=none"), "{header}");
    }
    let report = folder.json("invert b.qt");
    assert_eq!([&report["pages"], &report["width"], &report["height"]], [40, 6, 5]);
    assert!(samples(&folder, "invert.qt") == voxels(|x, _, z| 255 * u8::from(!b(x, z))));
    folder.run("xor b.qt a.nrrd --frame 5 -o page.png");
    assert_eq!(folder.raster("page.png").as_bytes(), [0, 0, 255, 255, 255, 255].repeat(5));
}

#[test]
fn a_nifti_header_comes_through_a_set_operation_byte_for_byte() {
    let folder = folder_with_organs();
    folder.run("select organs.nrrd --values 1 -o a.nii");
    folder.run("select organs.nrrd --values 7 -o b.nii.gz");
    let mut file = folder.read("a.nii");
    file[148..153].copy_from_slice(b"liver");
    folder.write("a.nii", &file);
    folder.run("union a.nii b.nii.gz");
    folder.run("decode union.qt -o both.nii");
    assert!(folder.read("both.nii") == [&file[..352], &voxels(|x, y, z| organs(x, y, z).min(1))].concat());
}

#[test]
fn volumes_in_other_places_and_of_other_shapes_are_refused() {
    let (folder, mask) = (folder_with_organs(), voxels(|x, _, _| u8::from(x == 0)));
    save(&folder, "a.nrrd", PLACE, &mask);
    save(&folder, "moved.nrrd", &PLACE.replace("(10,", "(11,"), &mask);
    save(&folder, "nowhere.nrrd", "", &mask);
    folder.save_grey("page.png", 6, &mask[..30]);
    for command in ["union", "compare", "compare --labels"] {
        folder.refuses(
            &format!("{command} a.nrrd moved.nrrd"),
            &["affines differ", "moved.nrrd", "--ignore-georeferencing"],
        );
        folder.refuses(&format!("{command} a.nrrd page.png"), &["6 x 5 x 40", "page.png is 6 x 5 x 1"]);
    }
    folder.refuses("union a.nrrd organs.nrrd", &["organs.nrrd", "(0, 1, 7)", "select"]);
    folder.refuses("union a.nrrd a.nrrd -o flat.png", &["flat.png", "40 pages"]);
    assert_eq!(folder.remarks("union a.nrrd moved.nrrd --ignore-georeferencing"), "");
    assert_eq!(folder.json("compare a.nrrd moved.nrrd --ignore-georeferencing")["dice"], 1.0);
    assert!(folder.remarks("xor a.nrrd nowhere.nrrd").contains("nowhere.nrrd has no affine"));
}

#[test]
fn select_and_compare_count_voxels() {
    let folder = folder_with_organs();
    save(&folder, "guess.nrrd", PLACE, &voxels(|x, y, z| if z < 10 { 0 } else { organs(x, y, z) }));
    assert_eq!(folder.json("select organs.nrrd --values 7 -o a.qt")["area"], 40);
    assert!(samples(&folder, "a.qt") == voxels(|x, y, z| u8::from(organs(x, y, z) == 7)));
    assert_eq!(folder.json("info a.qt")["affine"], folder.json("info organs.nrrd")["affine"]);
    assert!(folder.remarks("select organs.nrrd --values 3").contains("no pixel of organs.nrrd is in 3"));

    folder.run("select guess.nrrd --values 7 -o b.npy");
    let masks = folder.json("compare a.qt b.npy --stack");
    assert_eq!([&masks["kind"], &masks["iou"], &masks["intersection"]], [&json!("masks"), &json!(0.75), &json!(30)]);
    let labels = folder.json("compare organs.nrrd guess.nrrd --labels --ignore 0");
    let dice = |value: u8| {
        let classes = labels["classes"].as_array().unwrap();
        classes.iter().find(|class| class["value"] == json!([value])).unwrap()["dice"].as_f64().unwrap()
    };
    assert!(dice(1) == 1.0 && (dice(7) - 6.0 / 7.0).abs() < 1e-12, "{labels}");
    assert_eq!(folder.json("compare organs.nrrd guess.nrrd")["max_error"], 7.0);
    assert!(folder.remarks("compare organs.nrrd guess.nrrd").contains("--labels"));
}

#[test]
fn components_join_across_pages() {
    let folder = folder_with_organs();
    folder.run("select organs.nrrd --values 1 -o a.qt");
    let (slab, speck) =
        (json!({"area": 20, "bbox": [0, 0, 30, 2, 2, 5]}), json!({"area": 1, "bbox": [2, 2, 35, 1, 1, 1]}));
    assert_eq!(folder.json("components a.qt"), json!({"count": 2, "components": [slab, speck]}));
    for (flags, count) in
        [("--connectivity 18", 2), ("--connectivity 26", 1), ("--connectivity 8", 6), ("--frame 31", 1)]
    {
        assert_eq!(folder.json(&format!("components a.qt {flags}"))["count"], count, "{flags}");
    }
    let listed = folder.run("components organs.nrrd --labels --min-area 2");
    let words = listed.lines().skip(1).map(|line| Vec::from_iter(line.split_whitespace()).join(" "));
    assert_eq!(
        Vec::from_iter(words),
        ["label value area x,y,z,width,height,depth", "1 7 40 5,4,0,1,1,40", "2 1 20 0,0,30,2,2,5"]
    );

    assert!(folder.run("components organs.nrrd --labels --connectivity 26 -o pieces.nrrd").contains("2 components"));
    assert!(
        samples(&folder, "pieces.nrrd") == voxels(|x, y, z| [0, 2, 0, 0, 0, 0, 0, 1][usize::from(organs(x, y, z))])
    );
    assert!(text(&folder.read("pieces.nrrd")).contains(PLACE));
    folder.refuses("components organs.nrrd", &["organs.nrrd", "select", "--labels"]);
}

#[test]
fn the_pieces_of_an_image_and_of_a_folder_have_their_values() {
    let folder = Folder::with(&[]);
    std::fs::create_dir(folder.path("set")).unwrap();
    folder.save_grey("set/a.png", 4, &[7, 7, 3, 0]);
    folder.save_grey("set/b.png", 2, &[0, 3]);
    let pieces = [
        json!({"area": 2, "bbox": [0, 0, 2, 1], "value": [7]}),
        json!({"area": 1, "bbox": [2, 0, 1, 1], "value": [3]}),
    ];
    assert_eq!(folder.json("components set/a.png --labels -o map.png"), json!({"count": 2, "components": pieces}));
    assert_eq!(folder.raster("map.png").as_bytes(), [1, 1, 2, 0]);

    folder.refuses("components set --stack --labels", &["not a volume", "--connectivity 4"]);
    assert_eq!(folder.json("components set --stack --labels --connectivity 4 -o maps.qt")["count"], 3);
    assert_eq!(StackDecoder::open(folder.path("maps.qt")).unwrap().find("b.png").unwrap(), Some(1));
}

/// The volume inside an OBJ file's faces, and the middle of its box.
fn measure(obj: &[u8]) -> (f64, [f64; 3]) {
    let obj = text(obj);
    let rows = |kind: &str| {
        let numbers = |line: &str| Vec::from_iter(line.split(' ').map(|number| number.parse::<f64>().unwrap()));
        Vec::from_iter(obj.lines().filter_map(|line| line.strip_prefix(kind)).map(numbers))
    };
    let vertices = rows("v ");
    let tetrahedron = |face: Vec<f64>| {
        let [a, b, c] = [0, 1, 2].map(|corner| &vertices[face[corner] as usize - 1]);
        (0..3).map(|i| a[i] * (b[(i + 1) % 3] * c[(i + 2) % 3] - b[(i + 2) % 3] * c[(i + 1) % 3])).sum::<f64>() / 6.0
    };
    let middle = |axis: usize| {
        let places = vertices.iter().map(|vertex| vertex[axis]);
        (places.clone().fold(f64::MAX, f64::min) + places.fold(f64::MIN, f64::max)) / 2.0
    };
    let rounded = |number: f64| (1e3 * number).round() / 1e3;
    (rounded(rows("f ").into_iter().map(tetrahedron).sum()), [0, 1, 2].map(middle).map(rounded))
}

#[test]
fn a_surface_is_in_the_files_own_units() {
    let (folder, rod) = (Folder::with(&[]), voxels(|x, y, z| u8::from(organs(x, y, z) == 7)));
    save(&folder, "rod.nrrd", PLACE, &rod);
    save(&folder, "small.nrrd", &format!("{PLACE}space units: \"um\" \"um\" \"um\"\n"), &rod);
    save(&folder, "plain.nrrd", "", &rod);
    let in_place = (240.0, [20.0, 24.0, 88.5]);
    for (stem, unit, wanted) in
        [("rod", "mm", in_place), ("small", "um", in_place), ("plain", "voxels", (40.0, [5.0, 4.0, 19.5]))]
    {
        let file = format!("{stem}.obj");
        let report = json!({"file": file, "vertices": 162, "triangles": 320, "unit": unit});
        assert_eq!(folder.json(&format!("surface {stem}.nrrd")), report);
        assert_eq!(measure(&folder.read(&file)), wanted);
    }
    assert_eq!(folder.run("surface rod.nrrd -o rod.STL"), "rod.STL: 162 vertices, 320 triangles, in mm\n");
    assert_eq!(folder.read("rod.STL").len(), 84 + 50 * 320);
    assert!(folder.pipe("surface - --format ply", &folder.read("rod.nrrd")).stdout.starts_with(b"ply\n"));
    folder.refuses("surface rod.nrrd", &["rod.obj", "--force"]);
    folder.refuses("surface rod.nrrd -o rod.png", &["rod.png", ".stl"]);
}

#[test]
fn a_surface_of_grey_pages_needs_a_level_and_one_of_several_volumes_a_number() {
    let folder = Folder::with(&[]);
    save(&folder, "ramp.nrrd", "", &voxels(|_, _, z| 4 * z));
    folder.refuses("surface ramp.nrrd", &["ramp.nrrd", "--iso"]);
    folder.run("surface ramp.nrrd --iso 41");
    assert_eq!(measure(&folder.read("ramp.obj")).1, [2.5, 2.0, (10.25 + 39.5) / 2.0]);
    assert!(folder.remarks("surface ramp.nrrd --iso 200 -f").contains("no voxel is above 200"));

    let header =
        "NRRD0004\ntype: uint8\ndimension: 4\nsizes: 6 5 20 2\nkinds: domain domain domain time\nencoding: raw\n\n";
    folder.write("time.nrrd", [header.as_bytes(), &voxels(|x, y, z| u8::from((x, y) == (1, 1) && z > 16))].concat());
    folder.refuses("surface time.nrrd", &["time.nrrd", "2 volumes", "--volume"]);
    folder.refuses("surface time.nrrd --volume 2", &["no volume 2"]);
    folder.run("surface time.nrrd --volume 0");
    assert_eq!(measure(&folder.read("time.obj")), (3.0, [1.0, 1.0, 18.0]));
    let second = json!({"area": 20, "bbox": [1, 1, 0, 1, 1, 20], "volume": 1});
    assert_eq!(folder.json("components time.nrrd")["components"][1], second);
}
