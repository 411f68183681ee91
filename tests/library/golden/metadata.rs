//! The metadata that each golden image must have.

use qtc::{Extra, Georeferencing, Metadata, Pixel, Resolution, ResolutionUnit};

pub fn of(image: &str) -> Metadata {
    let mut metadata = Metadata::default();
    let resolution = |unit| Some(Resolution { x: [300, 1], y: [4_000_000_000, 7], unit });
    match image {
        "chunks" => {
            metadata.palette = vec![[0, 1, 2, 65535], [65535, 300, 7, 0], [9, 40000, 513, 1234], [5, 5, 5, 65535]];
            metadata.transparent = Some(Pixel::from_bytes(&[2]));
            metadata.max_value = Some(3);
            metadata.nodata = Some("1".into());
            metadata.gamma = Some(45455);
            metadata.icc_profile = Some(b"not a real profile ".repeat(8));
            metadata.orientation = Some(6);
            metadata.resolution = resolution(ResolutionUnit::Inch);
            let mut place = Georeferencing::default();
            place.pixel_scale = vec![30.0, 30.5, 0.0];
            place.tie_points = vec![0.0, 0.0, 0.0, 500_000.25, -4_100_000.0, 0.0];
            place.transformation = vec![2., 0.5, 0., 10., 0.25, -2., 0., 20., 0., 0., 0., 0., 0., 0., 0., 1.];
            place.keys = vec![1, 1, 0, 2, 1024, 0, 1, 1, 3072, 0, 1, 32633];
            place.double_params = vec![6_378_137.0, 298.257_223_563];
            place.ascii_params = b"WGS 84|\0".to_vec();
            metadata.georeferencing = Some(place);
            metadata.extras = vec![
                Extra { name: "png:cHRM".into(), data: (0..32).collect() },
                Extra { name: "test:größe".into(), data: Vec::new() },
            ];
        }
        "palette" => {
            metadata.palette = (0..16).map(|i| [i * 17, 255 - i * 9, i * i, 255].map(|level| level * 257)).collect();
            metadata.resolution = resolution(ResolutionUnit::Metre);
        }
        "palette-alpha" => {
            metadata.palette = (0..256).map(|i| [i, 255 - i, i / 2, i ^ 85].map(|level| level * 257)).collect();
            metadata.resolution = resolution(ResolutionUnit::Centimetre);
        }
        "palette-deep" => {
            metadata.palette = (0..512).map(|i| [i * 128, 65535 - i, 1000, 65535]).collect();
            metadata.resolution = resolution(ResolutionUnit::Unknown);
        }
        "rgb16" => metadata.transparent = Some(Pixel::from_bytes(&[1, 2, 3, 4, 5, 6])),
        "u12" => metadata.max_value = Some(4000),
        "holes" => metadata.nodata = Some("-9999".into()),
        "lossy-lean" | "lossy-rich" => metadata.nodata = Some("0".into()),
        "census" => metadata.nodata = Some("200".into()),
        "lossy-float" => metadata.nodata = Some("nan".into()),
        "unknown" => metadata.gamma = Some(100_000),
        _ => {}
    }
    metadata
}
