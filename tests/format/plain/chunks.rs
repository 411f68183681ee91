//! "Chunks".

use super::fields::{Fields, Pixel, little_endian};
use super::{Format, Result, require};

#[derive(Default)]
pub struct Chunks {
    /// Red, green, blue and alpha, scaled to 16 bits.
    pub palette: Vec<[u16; 4]>,
    pub transparent: Option<Pixel>,
    pub maxval: Option<u64>,
    pub nodata: Option<String>,
    pub gamma: Option<u32>,
    pub icc_profile: Option<Vec<u8>>,
    pub orientation: Option<u8>,
    pub resolution: Option<(u8, [u32; 4])>,
    /// The bytes of the six tags.
    pub georeferencing: Option<Vec<Vec<u8>>>,
    pub extras: Vec<(String, Vec<u8>)>,
    pub sections: Vec<Section>,
}

pub struct Section {
    pub kind: u64,
    pub is_required: bool,
    pub description: Vec<u8>,
    pub length: usize,
}

impl Chunks {
    pub fn read(bytes: &[u8], format: Format) -> Result<Self> {
        let (mut chunks, mut fields) = (Self::default(), Fields(bytes));
        while !fields.0.is_empty() {
            let (tag, mut body) = (fields.varint()?, fields.counted()?.to_vec());
            if !(1..=11).contains(&(tag >> 2)) {
                require(tag & 2 == 0, "unknown required chunk: upgrade")?;
                continue;
            }
            if tag & 1 != 0 {
                body = miniz_oxide::inflate::decompress_to_vec_with_limit(&body, 1 << 28).map_err(|e| e.to_string())?;
            }
            chunks.read_one(tag >> 2, Fields(&body), format)?;
        }
        Ok(chunks)
    }

    fn read_one(&mut self, kind: u64, mut body: Fields, format: Format) -> Result<()> {
        match kind {
            1 => self.palette = palette(body.byte()?, body.rest())?,
            2 => self.transparent = Some(body.pixel(format)?),
            3 => self.maxval = Some(body.varint()?),
            4 => self.nodata = Some(text(body.rest())?),
            5 => self.gamma = Some(body.varint32()?),
            6 => self.icc_profile = Some(body.rest().to_vec()),
            7 => self.orientation = Some(body.byte()?),
            8 => {
                let unit = body.byte()?;
                require(unit <= 3, "unknown resolution unit: upgrade")?;
                self.resolution =
                    Some((unit, [body.varint32()?, body.varint32()?, body.varint32()?, body.varint32()?]));
            }
            9 => {
                let tags = self.georeferencing.insert(Vec::new());
                for number_bytes in [8, 8, 8, 2, 8, 1] {
                    let tag = body.counted()?;
                    require(tag.len() % number_bytes == 0, "a GeoTIFF tag ends inside a number")?;
                    tags.push(tag.to_vec());
                }
            }
            10 => self.extras.push((text(body.counted()?)?, body.counted()?.to_vec())),
            _ => {
                self.sections.clear();
                while !body.0.is_empty() {
                    let (tag, description) = (body.varint()?, body.counted()?.to_vec());
                    let length = body.varint_in(0, usize::MAX)?;
                    self.sections.push(Section { kind: tag >> 1, is_required: tag & 1 != 0, description, length });
                }
            }
        }
        body.finish()
    }
}

fn text(bytes: &[u8]) -> Result<String> {
    String::from_utf8(bytes.to_vec()).map_err(|error| error.to_string())
}

fn palette(flags: u8, planes: &[u8]) -> Result<Vec<[u16; 4]>> {
    require(flags < 4, "unknown palette flag: upgrade")?;
    let (level_bytes, plane_count) = (1 + usize::from(flags & 1), 3 + usize::from(flags >> 1));
    require(planes.len().is_multiple_of(level_bytes * plane_count), "a palette's planes are uneven")?;
    let mut palette = vec![[u16::MAX; 4]; planes.len() / (level_bytes * plane_count)];
    let mut differences = Fields(planes);
    for plane in 0..plane_count {
        let mut level = 0u16;
        for entry in &mut palette {
            level = level.wrapping_add(little_endian(differences.take(level_bytes)?) as u16);
            entry[plane] = if level_bytes == 2 { level } else { level % 256 * 257 };
        }
    }
    Ok(palette)
}
