//! `qtc compare`.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use qtc::{CombineOptions, Error, ErrorKind, LabelScores, Loss, Note, Overlap, Remedy, Result, Selection};

use crate::confusion;
use crate::destination::Destination;
use crate::extent::ExtentFlag;
use crate::flags::{Global, GroundFlags, MaskFlags};
use crate::input::{self, Input, Stack, Tree};
use crate::progress::Progress;
use crate::report::{self, Fields, samples_json, samples_text};

#[derive(clap::Args)]
pub struct Args {
    /// The truth, or the original: an image, a stack or a folder
    #[arg(value_name = "TRUTH")]
    truth: PathBuf,
    /// The prediction, or the copy; files and named pages pair by their names without the extension
    #[arg(value_name = "OTHER")]
    other: PathBuf,
    /// Compare label maps, class by class
    #[arg(long, conflicts_with = "foreground")]
    labels: bool,
    /// Leave out the pixels whose true label is one of these, such as 255 or 0,250..255
    #[arg(long, value_name = "LIST", allow_hyphen_values = true, requires = "labels")]
    ignore: Option<Selection>,
    /// Write the confusion matrix as CSV, with a row for each true class
    #[arg(long, value_name = "OUT", requires = "labels")]
    confusion: Option<PathBuf>,
    /// Give the largest error and PSNR, even for images of two values
    #[arg(long, conflicts_with_all = ["labels", "foreground"])]
    pictures: bool,
    #[command(flatten)]
    mask: MaskFlags,
    #[command(flatten)]
    ground: GroundFlags,
    #[command(flatten)]
    extent: ExtentFlag,
}

enum Verdict {
    Labels(LabelScores),
    Masks(Overlap),
    Pictures(Loss),
}

pub fn run(args: &Args, global: &Global) -> Result<()> {
    let paths = [args.truth.clone(), args.other.clone()];
    input::check_one_pipe(&paths)?;
    let matrix = args.confusion.as_deref().map(|path| {
        let destination = Destination::choose(Some(path), PathBuf::new, false)?;
        destination.require_extension(&["csv"], "the confusion matrix is CSV; name a .csv file")
    });
    let mut matrix = matrix.transpose()?;
    let inputs = paths.iter().map(|path| Input::open_dataset(path, global)).collect::<Result<Vec<_>>>()?;
    let names = [0, 1].map(|side| inputs[side].name.display().to_string());
    let mut fields = Fields::default();
    fields.say(format_args!("{} against {}", names[1], names[0])).set("truth", &*names[0]).set("other", &*names[1]);
    let has_stack = inputs.iter().any(|input| input.is_stack(global));
    if has_stack {
        args.extent.refuse_for_stacks()?;
    }
    let (verdict, notes) = match has_stack {
        false => compare_images(inputs, &names, args, global),
        true if args.labels => compare_datasets(inputs, &mut fields, args, global),
        true => compare_stacks(inputs, &names, args, global),
    }?;
    report::notes(&notes);

    match verdict {
        Verdict::Labels(labels) => {
            matrix.iter_mut().try_for_each(|matrix| matrix.write(|out| confusion::write(&labels, out)))?;
            return match (matrix.is_some_and(|matrix| matrix.is_standard_output()), global.json) {
                (false, json) => {
                    print_labels(&mut io::stdout().lock(), fields, &labels, json).map_err(report::on_stdout)
                }
                (true, true) => Ok(print_labels(&mut io::stderr().lock(), fields, &labels, true)?),
                (true, false) => Ok(()),
            };
        }
        Verdict::Masks(overlap) => add_overlap(fields.set("kind", "masks"), overlap),
        Verdict::Pictures(loss) => {
            fields.add_loss(loss);
            fields.set("kind", "pictures").set("identical", loss.max_error == 0.0);
            if loss.max_error == 0.0 {
                fields.say("identical");
            }
        }
    }
    report::print(if global.json { fields.to_json() } else { fields.to_list() })
}

fn compare_images(
    inputs: Vec<Input>,
    names: &[String; 2],
    args: &Args,
    global: &Global,
) -> Result<(Verdict, Vec<Note>)> {
    let open = |input: Input| Ok(input.into_tree(&args.mask.pixels, global)?.0);
    let mut trees = inputs.into_iter().map(open).collect::<Result<Vec<_>>>()?;
    args.ground.apply(&mut trees);
    if !args.labels && !args.pictures && trees.iter_mut().all(|tree| tree.mask_form(None).is_ok()) {
        let options = args.mask.foreground.iter().cloned().fold(CombineOptions::default(), CombineOptions::foreground);
        args.extent.apply_to_masks(&mut trees, &options)?;
    } else {
        args.extent.apply(&mut trees)?;
    }
    let [truth, other] = &mut trees[..] else { unreachable!("there are two inputs") };
    let mut notes = Vec::from_iter(truth.check_alignment(other)?.into_iter().map(Note::new));
    if args.labels {
        return Ok((Verdict::Labels(truth.compare_labels(other, args.ignore.as_ref())?), notes));
    }
    let foreground = args.mask.foreground.as_ref();
    let is_mask = |tree: &mut Tree| !args.pictures && tree.mask_form(None).is_ok();
    let are_masks = [is_mask(truth), is_mask(other)];
    if foreground.is_some() || are_masks == [true; 2] {
        let overlap = truth.compare_masks(other, foreground)?;
        notes.extend([truth.typed_mask_notes(foreground)?, other.typed_mask_notes(foreground)?].concat());
        if foreground.is_none() {
            notes.extend(truth.class_note(other)?);
        }
        return Ok((Verdict::Masks(overlap), notes));
    }
    let loss = truth.compare_pictures(other)?;
    if are_masks[0] != are_masks[1] {
        let (tree, name) = if are_masks[0] { (other, &names[1]) } else { (truth, &names[0]) };
        let remedies = tree.mask_form(None).err().map_or(Vec::new(), |error| error.note().remedies().to_vec());
        notes.push(not_a_mask_note(name, tree.holds_ids()?, remedies));
    } else if !args.pictures && loss.max_error != 0.0 && truth.info().format.bands() == other.info().format.bands() {
        notes.extend((truth.holds_ids()? && other.holds_ids()?).then(ids_note));
    }
    Ok((Verdict::Pictures(loss), notes))
}

fn compare_datasets(
    inputs: Vec<Input>,
    fields: &mut Fields,
    args: &Args,
    global: &Global,
) -> Result<(Verdict, Vec<Note>)> {
    let start = if inputs[0].is_folder() { Progress::of_files } else { Progress::of_pages };
    let open = |input: Input| input.into_dataset(&args.mask.pixels, global);
    let mut datasets = inputs.into_iter().map(open).collect::<Result<Vec<_>>>()?;
    let [truths, others] = &mut datasets[..] else { unreachable!("there are two inputs") };
    if args.ground.ignore_georeferencing {
        truths.ignore_georeferencing();
    }
    let progress = start(input::name_of(&args.truth), truths.image_count());
    let (labels, notes) = truths.compare_labels(others, args.ignore.as_ref(), || progress.advance(1))?;
    fields.add_count("pair", truths.image_count());
    Ok((Verdict::Labels(labels), notes))
}

fn compare_stacks(
    inputs: Vec<Input>,
    names: &[String; 2],
    args: &Args,
    global: &Global,
) -> Result<(Verdict, Vec<Note>)> {
    let open = |input: Input| {
        // Only label maps are compared file by file, so only they may be a folder of volumes.
        let is_folder = input.is_folder();
        let advise = |error: Error| match is_folder && error.kind() == ErrorKind::InvalidInput {
            true => error.or(Remedy::CompareLabels),
            false => error,
        };
        Ok(input.into_stack(&args.mask.pixels, global).map_err(advise)?.0.reading_ahead())
    };
    let mut stacks = inputs.into_iter().map(open).collect::<Result<Vec<_>>>()?;
    args.ground.apply_to_stacks(&mut stacks);
    let [truth, other] = &mut stacks[..] else { unreachable!("there are two inputs") };
    // Telling a mask may take all of its pages, so volumes that do not line up are refused first.
    if truth.page_info(0)?.name.is_none() {
        truth.check_alignment(other)?;
    }
    let foreground = args.mask.foreground.as_ref();
    let is_mask =
        |stack: &mut Stack| -> Result<bool> { Ok(foreground.is_some() || (!args.pictures && stack.is_mask()?)) };
    let are_masks = [is_mask(truth)?, is_mask(other)?];
    if are_masks == [true; 2] {
        let (overlap, notes) = truth.compare_masks(other, foreground)?;
        return Ok((Verdict::Masks(overlap), notes));
    }
    let (loss, mut notes) = truth.compare_pictures(other)?;
    if are_masks[0] != are_masks[1] {
        let (stack, name) = if are_masks[0] { (other, &names[1]) } else { (truth, &names[0]) };
        notes.push(not_a_mask_note(name, stack.holds_ids()?, vec![Remedy::Select { likely: None }]));
    } else if !args.pictures && loss.max_error != 0.0 {
        notes.extend((truth.holds_ids()? && other.holds_ids()?).then(ids_note));
    }
    Ok((Verdict::Pictures(loss), notes))
}

fn ids_note() -> Note {
    Note::new("the values seem to be ids, and are compared as amounts").or(Remedy::CompareLabels)
}

/// The note for an input that is compared with a mask. `--binarize` would apply to the mask too, and empty one of 0 and 1.
fn not_a_mask_note(name: &str, holds_ids: bool, ways_to_a_mask: Vec<Remedy>) -> Note {
    let note = Note::new(format_args!("{name} is not a mask, so they are compared as pictures, with no IoU"));
    holds_ids.then_some(Remedy::CompareLabels).into_iter().chain(ways_to_a_mask).fold(note, |note, remedy| match remedy
    {
        Remedy::Binarize => note.or("make a mask of it by brightness with `qtc encode --binarize`"),
        remedy => note.or(remedy),
    })
}

fn scores(overlap: Overlap) -> [(&'static str, f64); 4] {
    [("IoU", overlap.iou()), ("Dice", overlap.dice()), ("precision", overlap.precision()), ("recall", overlap.recall())]
}

fn add_overlap(fields: &mut Fields, overlap: Overlap) {
    for (name, score) in scores(overlap) {
        fields.say(format_args!("{name} {score:.6}")).set(&name.to_lowercase(), score);
    }
    let Overlap { truth, prediction, intersection, .. } = overlap;
    fields.say(format_args!("area {truth} in the truth, {prediction} in the other, {intersection} in both"));
    fields.set("truth_area", truth).set("other_area", prediction);
    fields.set("intersection", intersection).set("union", overlap.union());
}

/// There may be millions of classes, so each is printed by itself.
fn print_labels(out: &mut dyn Write, mut fields: Fields, labels: &LabelScores, json: bool) -> io::Result<()> {
    let (mean_iou, accuracy, ignored) = (labels.mean_iou(), labels.accuracy(), labels.ignored);
    fields.say(format_args!("mean IoU {mean_iou:.6}, accuracy {accuracy:.6}, {ignored} pixels ignored"));
    fields.set("kind", "labels").set("mean_iou", mean_iou).set("accuracy", accuracy).set("ignored", ignored);
    let heads = scores(Overlap::default()).map(|(name, _)| format!("{name:>10}")).concat();
    fields.say(format_args!("{:>11}{heads} {:>14}", "class", "true area"));
    let mut out = BufWriter::new(out);
    if json {
        write!(out, r#"{{"classes":["#)?;
        for (index, class) in labels.classes.iter().enumerate() {
            let mut entry = Fields::default();
            add_overlap(&mut entry, class.overlap);
            entry.set("value", samples_json(class.value.iter().copied()));
            write!(out, "{}{}", if index == 0 { "" } else { "," }, entry.to_json())?;
        }
        // The other members follow, without their opening brace.
        writeln!(out, "],{}", &fields.to_json()[1..])?;
    } else {
        writeln!(out, "{}", fields.to_list())?;
        for class in &labels.classes {
            let row = scores(class.overlap).map(|(_, score)| format!("{score:>10.6}")).concat();
            writeln!(out, "  {:>11}{row} {:>14}", samples_text(class.value.iter().copied()), class.overlap.truth)?;
        }
    }
    out.flush()
}
