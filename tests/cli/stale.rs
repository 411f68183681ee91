//! Metadata follows a window, a level, a band, a page and changed values, or goes.

use qtc::{Resolution, ResolutionUnit};

use crate::folder::{Folder, extra, text};
use crate::tiff_builder::{Page, file};

/// RPCs whose line and sample have the offset 4 and the scale 4, at this longitude.
pub fn rpcs(longitude: f64) -> qtc::Extra {
    let mut numbers = [1.0; 92];
    [numbers[2], numbers[3], numbers[5], numbers[7], numbers[8]] = [4.0, 4.0, longitude, 4.0, 4.0];
    extra("tiff:RPCCoefficient", numbers.map(f64::to_le_bytes).concat())
}

#[test]
fn rpcs_and_pngs_place_follow_a_window_and_a_level() {
    let folder = Folder::with(&[]);
    let offsets = |left: i32, top: i32| [&left.to_be_bytes()[..], &top.to_be_bytes(), &[0]].concat();
    let records = [rpcs(10.0), extra("png:oFFs", offsets(10, -4)), extra("png:sCAL", b"\x010.25\x003")];
    folder.save_with("a.qt", |metadata| metadata.extras = records.to_vec());
    folder.run("decode a.qt -o b.qt --window 2,4,4,4 --level 1");
    let numbers = folder.record("b.qt", "tiff:RPCCoefficient").unwrap();
    let numbers = Vec::from_iter(numbers.as_chunks().0.iter().copied().map(f64::from_le_bytes));
    assert_eq!([numbers[2], numbers[3], numbers[7], numbers[8]], [-0.25, 0.75, 2.0, 2.0]);
    assert_eq!(folder.record("b.qt", "png:oFFs").unwrap(), offsets(6, 0));
    assert_eq!(folder.record("b.qt", "png:sCAL").unwrap(), b"\x010.5\x006");
    folder.run("select a.qt --values 1");
    assert_eq!(folder.metadata("select.qt").extras, records);
}

#[test]
fn statistics_go_and_unknown_records_go_with_a_note_whenever_pixels_change() {
    let folder = Folder::with(&[]);
    let gdal =
        r#"<GDALMetadata><Item name="STATISTICS_MEAN" sample="0">9</Item><Item name="A">b</Item></GDALMetadata>"#;
    let records = [("png:hIST", "12"), ("png:sBIT", "1"), ("png:prVt", "?"), ("png:tEXt", "a\0b"), ("mine", "x")];
    folder.save_with("a.qt", |metadata| {
        metadata.extras = records.into_iter().chain([("tiff:GDAL_METADATA", gdal)]).map(|(n, d)| extra(n, d)).collect();
    });
    let changes = ["invert", "union a.qt", "dilate -r 1", "decode --level 1", "encode --min-block 2"];
    for change in changes {
        assert!(folder.remarks(&format!("{change} a.qt -o b.qt")).contains("left out (prVt chunk)"), "{change}");
        let left = folder.metadata("b.qt").extras;
        assert_eq!(left[..2], [extra("png:tEXt", "a\0b"), extra("mine", "x")], "{change}");
        assert_eq!(text(&left[2].data), "<GDALMetadata>\n  <Item name=\"A\">b</Item>\n</GDALMetadata>\n");
    }
    assert_eq!(folder.remarks("encode a.qt -o b.qt --best"), "");
    assert_eq!(folder.raster("b.qt"), folder.raster("a.qt"));
}

#[test]
fn one_band_keeps_its_own_scale() {
    let folder = Folder::with(&[]);
    let item = |band: u32| format!(r#"<Item name="SCALE" sample="{band}" role="scale">0.{band}5</Item>"#);
    let gdal = format!("<GDALMetadata>{}{}</GDALMetadata>\0", item(0), item(1));
    folder.write(
        "a.tif",
        Page::new(1, 1, 8, vec![vec![1, 2]]).with(277, &[2]).with_bytes(42112, 2, gdal.as_bytes()).file(),
    );
    folder.run("encode a.tif --channel 1");
    let kept = text(&folder.record("a.qt", "tiff:GDAL_METADATA").unwrap());
    assert_eq!(
        kept,
        "<GDALMetadata>\n  <Item name=\"SCALE\" sample=\"0\" role=\"scale\">0.15</Item>\n</GDALMetadata>\n"
    );
}

#[test]
fn a_description_never_states_the_old_shape() {
    let folder = Folder::with(&[]);
    let description = |name| folder.record(name, "tiff:ImageDescription").map(|data| text(&data));
    let page = Page::new(1, 1, 8, vec![vec![0]]);
    let first = page.clone().with_bytes(270, 2, b"ImageJ=1.54\nimages=2\nslices=2\nunit=micron\n\0");
    folder.write("stack.tif", file(&[first, page], false, 4));
    folder.run("encode stack.tif --frame 0");
    assert_eq!(description("stack.qt").unwrap(), "ImageJ=1.54\nunit=micron\n");

    for (before, after, note) in [
        (r#"{"shape": [8, 8]}"#, None, ""),
        (r#"{"shape": [8, 8], "stain": "DAPI"}"#, Some(r#"{"stain":"DAPI"}"#), ""),
        (r#"<OME><Pixels SizeX="8"/></OME>"#, None, "left out (description)"),
        ("ImageJ=1\nunit=um\nxorigin=4\n", Some("ImageJ=1\nunit=um\nxorigin=2\n"), ""),
    ] {
        folder.save_with("a.tif", |metadata| {
            metadata.extras.push(extra("tiff:ImageDescription", before));
            metadata.resolution = Some(Resolution { x: [4, 1], y: [4, 1], unit: ResolutionUnit::Unknown });
        });
        let remarks = folder.remarks("decode a.tif -o b.tif --level 1");
        assert!(remarks.contains(note) && remarks.is_empty() == note.is_empty(), "{remarks}");
        assert_eq!(description("b.tif").as_deref(), after);
        assert_eq!(
            folder.metadata("b.tif").resolution.unwrap().x,
            if before.contains("unit=") { [2, 1] } else { [4, 1] }
        );
    }
}
