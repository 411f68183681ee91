//! One pass over a whole COCO file, which notes where each mask lies and how large each image is. Neither list needs
//! the other until the end, so they may come in either order.

use std::collections::{BTreeSet, HashMap};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{BufRead, BufReader, Cursor, Read, Seek};

use super::Annotation;
use super::object::size_of_runs;
use super::scanner::Scanner;
use crate::error::{Error, Result};
use crate::formats::json::{self, Json, Object};
use crate::formats::source::Input;
use crate::geometry::Size;
use crate::raster::Limits;

/// Every annotation may have keys of its own.
const MOST_KEYS_NAMED: usize = 12;

/// Where an annotation that has a mask lies.
pub(super) struct Entry {
    pub offset: u64,
    /// Among all the annotations.
    pub place: usize,
    pub name_hash: u64,
}

#[derive(Default)]
struct Image {
    is_listed: bool,
    size: Option<Size>,
    /// The first of its entries.
    first_page: Option<usize>,
    /// The entries that take their size from it.
    polygon_masks: u64,
}

#[derive(Default)]
pub(super) struct Index {
    pub entries: Vec<Entry>,
    images: HashMap<String, Image>,
    has_images: bool,
    annotations: usize,
    without_id: usize,
    polygon_masks: usize,
    /// Of the masks that state their own size.
    run_pixels: u128,
    /// The keys that are left out: the file's, the images' and the annotations'.
    dropped: [BTreeSet<String>; 3],
}

/// The input at its start, as single bytes. UTF-16 is converted in memory, so that a place in it can be gone back to.
pub(super) fn narrowed<'a>(mut input: Input<'a>, limits: Limits) -> Result<Input<'a>> {
    input.rewind()?;
    if !input.fill_buf()?.iter().take(4).any(|&byte| byte == 0) {
        return Ok(input);
    }
    Ok(BufReader::new(Box::new(Cursor::new(json::read(input, "JSON", limits)?.into_bytes()))))
}

/// Whether JSON is a whole file of annotations or results. What is wrong with any other is said when it is read.
pub(in crate::formats) fn has_pages(input: &mut (impl Read + Seek + Send), limits: Limits) -> bool {
    let mut look = || -> Result<bool> {
        let mut scanner = Scanner::new(narrowed(BufReader::new(Box::new(&mut *input)), limits)?, limits)?;
        if scanner.take(b'[')? {
            let is_result = |first: Object<'_>| ["segmentation", "image_id"].iter().any(|&key| first.contains_key(key));
            return Ok(scanner.peek()? == Some(b'{') && Json::parse(&scanner.text()?)?.object().is_some_and(is_result));
        }
        let mut has_more = scanner.take(b'{')?;
        while has_more {
            match scanner.key()?.as_str() {
                "annotations" => return scanner.take(b'['),
                "segmentation" | "counts" | "features" => break,
                _ => has_more = scanner.skip().and_then(|_| scanner.take(b','))?,
            }
        }
        Ok(false)
    };
    look().unwrap_or(false)
}

pub(super) fn hash_of(name: &str) -> u64 {
    let mut hasher = DefaultHasher::new();
    name.hash(&mut hasher);
    hasher.finish()
}

/// An image's id, the same whether it is written `7` or `7.0`.
fn image_key(id: Json<'_>) -> String {
    id.count().filter(|&id| id < u64::MAX).map_or_else(|| id.text().into(), |id| id.to_string())
}

/// The members of the item of a list that starts at `offset`.
pub(super) fn members(text: &str, offset: u64) -> Result<Object<'_>> {
    let item = || format!("the item at byte {offset}");
    let object = Json::parse(text).map_err(|error| error.about(item()))?.object();
    object.ok_or_else(|| json::damaged(item() + " is not an object"))
}

fn note_key(keys: &mut BTreeSet<String>, key: &str) {
    if keys.len() <= MOST_KEYS_NAMED && !keys.contains(key) {
        keys.insert(key.into());
    }
}

impl Index {
    pub fn read(input: impl BufRead, limits: Limits) -> Result<Self> {
        let (mut index, mut scanner) = (Self::default(), Scanner::new(input, limits)?);
        if scanner.take(b'{')? {
            scanner.each_until(b'}', |scanner| index.read_member(scanner, limits))?;
        } else if scanner.take(b'[')? {
            index.read_list(&mut scanner, limits, Self::add_annotation)?;
        }
        scanner.finish()?;
        if index.entries.is_empty() {
            return Err(Error::unsupported(
                "no annotation in it has a \"segmentation\"; name a file of instances, not of boxes, captions or \
                 panoptic segments",
            ));
        }
        Ok(index)
    }

    fn read_member(&mut self, scanner: &mut Scanner<impl BufRead>, limits: Limits) -> Result<()> {
        let key = scanner.key()?;
        if key == "annotations" && scanner.take(b'[')? {
            return self.read_list(scanner, limits, Self::add_annotation);
        } else if key == "images" && scanner.take(b'[')? {
            self.has_images = true;
            return self.read_list(scanner, limits, Self::add_image);
        } else if scanner.skip()? {
            note_key(&mut self.dropped[0], &key);
        }
        Ok(())
    }

    fn read_list(
        &mut self,
        scanner: &mut Scanner<impl BufRead>,
        limits: Limits,
        add: fn(&mut Self, &Object<'_>, u64) -> Result<()>,
    ) -> Result<()> {
        scanner.each_until(b']', |scanner| {
            let offset = scanner.offset;
            add(self, &members(&scanner.text()?, offset)?, offset)?;
            limits.check_bytes("the list of masks", self.entries.len() as u64, size_of::<Entry>())?;
            limits.check_bytes("the list of images", self.images.len() as u64, size_of::<(String, Image)>()).map(drop)
        })
    }

    fn add_image(&mut self, image: &Object<'_>, _: u64) -> Result<()> {
        let others = image.keys().filter(|key| !["id", "width", "height"].contains(&key.as_str()));
        others.for_each(|key| note_key(&mut self.dropped[1], key));
        let side = |key| u32::try_from(image.get(key)?.count()?).ok();
        let size = side("width").zip(side("height")).and_then(|(width, height)| Size::new(width, height).check().ok());
        if let Some(&id) = image.get("id") {
            let known = self.images.entry(image_key(id)).or_default();
            (known.size, known.is_listed) = (size.filter(|_| !known.is_listed || known.size == size), true);
        }
        Ok(())
    }

    fn add_annotation(&mut self, annotation: &Object<'_>, offset: u64) -> Result<()> {
        let place = self.annotations;
        self.annotations += 1;
        let is_blank = |text: &str| text.bytes().all(|byte| byte.is_ascii_whitespace() || b"[]{}".contains(&byte));
        let Some(segmentation) = annotation.get("segmentation").filter(|found| !is_blank(found.text())) else {
            return Ok(());
        };
        let others = annotation.iter().filter(|&(key, &value)| key != "segmentation" && !Annotation::keeps(key, value));
        others.for_each(|(key, _)| note_key(&mut self.dropped[2], key));
        let name = Annotation::among(annotation).name(place);
        self.without_id += usize::from(!annotation.get("id").is_some_and(|&id| Annotation::keeps("id", id)));

        // Annotations that name no image are counted under an id that JSON cannot spell.
        let image = self.images.entry(annotation.get("image_id").map_or_else(String::new, |&id| image_key(id)));
        let image = image.or_default();
        image.first_page.get_or_insert(self.entries.len());
        if let Some(runs) = segmentation.object() {
            let size = size_of_runs(&runs).map_err(|error| error.about(format_args!("annotation {name}")))?;
            self.run_pixels += u128::from(size.area());
        } else {
            image.polygon_masks += 1;
            self.polygon_masks += 1;
        }
        self.entries.push(Entry { offset, place, name_hash: hash_of(&name) });
        Ok(())
    }

    /// The first page whose image is missing from the file's list.
    pub fn first_orphan(&self) -> Option<usize> {
        let missing = self.images.values().filter(|image| self.has_images && !image.is_listed);
        missing.filter_map(|image| image.first_page).min()
    }

    /// The size of an annotation's mask. As in pycocotools, run lengths have their own, whatever the image's is.
    pub fn size_of(&self, annotation: &Object<'_>, segmentation: Json<'_>) -> Result<Size> {
        let key = annotation.get("image_id").map(|&id| image_key(id));
        let image = key.as_ref().and_then(|key| self.images.get(key)).filter(|image| image.is_listed);
        let fault = match (segmentation.object(), image, key) {
            (Some(runs), ..) if image.is_some() || !self.has_images => return size_of_runs(&runs),
            (None, Some(&Image { size: Some(size), .. }), _) => return Ok(size),
            (.., None) => "it has no \"image_id\"; give it that of an image in \"images\"".into(),
            (_, Some(_), Some(id)) => {
                format!("its image {id} does not have one \"width\" and \"height\" from 1 to 2^30; correct the image")
            }
            (.., Some(id)) if self.has_images => {
                format!("its image {id} is missing from \"images\"; add the image, or remove the annotation")
            }
            (.., Some(id)) => format!(
                "its image {id} is missing, and polygons need its size; put the list under \"annotations\", beside \
                 the \"images\""
            ),
        };
        Err(Error::malformed(fault))
    }

    pub fn pixels(&self) -> u128 {
        let pixels = |image: &Image| u128::from(image.size.map_or(0, Size::area)) * u128::from(image.polygon_masks);
        self.run_pixels + self.images.values().map(pixels).sum::<u128>()
    }

    /// What the file holds and the masks do not, a sentence each.
    pub fn losses(&self) -> Vec<String> {
        let (masks, mut losses) = (self.entries.len(), Vec::new());
        if self.polygon_masks > 0 {
            let count = self.polygon_masks;
            losses.push(format!(
                "polygons become pixels, as pycocotools draws them, and their points are not kept ({count} of {masks} masks)"
            ));
        }
        if let count @ 1.. = self.annotations - masks {
            losses.push(format!("annotations with no segmentation are left out ({count} of {})", self.annotations));
        }
        let unused = self.images.values().filter(|image| image.first_page.is_none()).count();
        let owners = ["the file's", "the images'", "the annotations'"].into_iter().zip(&self.dropped);
        let parts = owners.filter(|(_, keys)| !keys.is_empty()).map(|(owner, keys)| {
            let named = Vec::from_iter(keys.iter().take(MOST_KEYS_NAMED).map(String::as_str)).join(", ");
            format!("{owner} {named}{}", if keys.len() > MOST_KEYS_NAMED { " and more" } else { "" })
        });
        let parts = Vec::from_iter(parts.chain((unused > 0).then(|| format!("the images with no mask ({unused})"))));
        losses.extend((!parts.is_empty()).then(|| format!("these are left out: {}", parts.join("; "))));
        losses
    }

    /// What to know of the pages' names.
    pub fn remarks(&self) -> Vec<String> {
        let mut hashes = Vec::from_iter(self.entries.iter().map(|entry| entry.name_hash));
        hashes.sort_unstable();
        hashes.dedup();
        let (masks, repeats) = (self.entries.len(), self.entries.len() - hashes.len());
        // It is usual for no result to have an id.
        let unnamed = (1..masks).contains(&self.without_id).then(|| {
            format!("masks with no id are named by their place, counting from 1 ({} of {masks})", self.without_id)
        });
        let repeated = (repeats > 0)
            .then(|| format!("some masks have the id of an earlier one, which a name finds ({repeats} of {masks})"));
        unnamed.into_iter().chain(repeated).collect()
    }
}
