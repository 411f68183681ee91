//! `qtc compare`.

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use qtc::{LabelScores, Loss, Note, Overlap, Remedy, Result, Selection};

use crate::flags::{Global, GroundFlags, MaskFlags};
use crate::input::{Input, Stack, Tree};
use crate::report::{self, Fields, samples_json, samples_text};

#[derive(clap::Args)]
pub struct Args {
    /// The truth, or the original
    #[arg(value_name = "TRUTH")]
    truth: PathBuf,
    /// The prediction, or the copy
    #[arg(value_name = "OTHER")]
    other: PathBuf,
    /// Compare label maps, class by class
    #[arg(long, conflicts_with = "foreground")]
    labels: bool,
    /// Leave out the pixels whose true label is one of these, such as 255 or 0,250..255
    #[arg(long, value_name = "LIST", allow_hyphen_values = true, requires = "labels")]
    ignore: Option<Selection>,
    /// Give the largest error and PSNR, even for images of two values
    #[arg(long, conflicts_with_all = ["labels", "foreground"])]
    pictures: bool,
    #[command(flatten)]
    mask: MaskFlags,
    #[command(flatten)]
    ground: GroundFlags,
}

enum Verdict {
    Labels(LabelScores),
    Masks(Overlap),
    Pictures(Loss),
}

pub fn run(args: &Args, global: &Global) -> Result<()> {
    let inputs = Input::open_all(&[args.truth.clone(), args.other.clone()], global)?;
    let names = [0, 1].map(|side| inputs[side].name.display().to_string());
    let compare = if inputs.iter().any(|input| input.is_stack(global)) { compare_stacks } else { compare_images };
    let (verdict, notes) = compare(inputs, &names, args, global)?;
    report::notes(&notes);

    let mut fields = Fields::default();
    fields.say(format_args!("{} against {}", names[1], names[0])).set("truth", &*names[0]).set("other", &*names[1]);
    match verdict {
        Verdict::Labels(labels) => return print_labels(fields, &labels, global.json).map_err(report::on_stdout),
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

fn compare_stacks(
    inputs: Vec<Input>,
    names: &[String; 2],
    args: &Args,
    global: &Global,
) -> Result<(Verdict, Vec<Note>)> {
    let open = |input: Input| Ok(input.into_stack(&args.mask.pixels, global)?.0.reading_ahead());
    let mut stacks = inputs.into_iter().map(open).collect::<Result<Vec<_>>>()?;
    args.ground.apply_to_stacks(&mut stacks);
    let [truth, other] = &mut stacks[..] else { unreachable!("there are two inputs") };
    if args.labels {
        let (labels, notes) = truth.compare_labels(other, args.ignore.as_ref())?;
        return Ok((Verdict::Labels(labels), notes));
    }
    // Telling a mask may take all of its pages, so stacks that do not line up are refused first.
    truth.check_alignment(other)?;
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
fn print_labels(mut fields: Fields, labels: &LabelScores, json: bool) -> io::Result<()> {
    let (mean_iou, accuracy, ignored) = (labels.mean_iou(), labels.accuracy(), labels.ignored);
    fields.say(format_args!("mean IoU {mean_iou:.6}, accuracy {accuracy:.6}, {ignored} pixels ignored"));
    fields.set("kind", "labels").set("mean_iou", mean_iou).set("accuracy", accuracy).set("ignored", ignored);
    let heads = scores(Overlap::default()).map(|(name, _)| format!("{name:>10}")).concat();
    fields.say(format_args!("{:>11}{heads} {:>14}", "class", "true area"));
    let mut out = BufWriter::new(io::stdout().lock());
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
