//! `union`, `intersect`, `xor`, `subtract` and `invert`.

use qtc::Raster;

use crate::folder::Folder;

type Logic = fn(u8, u8) -> u8;

fn bytewise(folder: &Folder, logic: Logic) -> Raster {
    let (a, b) = (folder.raster("land.png"), folder.raster("flood.png"));
    Raster::new(a.info().clone(), a.as_bytes().iter().zip(b.as_bytes()).map(|(&a, &b)| logic(a, b)).collect()).unwrap()
}

#[test]
fn each_operation_writes_what_encoding_its_answer_would() {
    let folder = Folder::with(&["land.png", "flood.png"]);
    folder.run("encode land.png");
    folder.run("encode flood.png");
    let cases: [(&str, &str, Logic); 5] = [
        ("union", "land.qt flood.qt", |a, b| a | b),
        ("intersect", "land.qt flood.png", |a, b| a & b),
        ("xor", "land.png flood.qt", |a, b| a ^ b),
        ("subtract", "land.png flood.png", |a, b| a & !b),
        ("invert", "land.png", |a, _| !a),
    ];
    for (verb, operands, logic) in cases {
        folder.run(&format!("{verb} {operands}"));
        let wanted = qtc::encode(&bytewise(&folder, logic), &qtc::Options::default()).unwrap();
        assert!(folder.read(&format!("{verb}.qt")) == wanted, "{verb}");
        folder.refuses(&format!("{verb} {operands}"), &[&format!("{verb}.qt"), "--force"]);
    }
}

#[test]
fn any_number_of_operands_go_to_any_format_even_over_an_operand() {
    let folder = Folder::with(&["land.png", "flood.png"]);
    folder.run("xor land.png flood.png land.png -o out.pbm");
    assert_eq!(folder.raster("out.pbm"), folder.raster("flood.png"));
    let wanted = bytewise(&folder, |a, b| a | b);
    folder.run("union land.png flood.png -o land.png");
    assert_eq!(folder.raster("land.png"), wanted);
}

#[test]
fn foreground_black_unites_ink_and_a_note_suggests_it() {
    let folder = Folder::with(&[]);
    folder.save_grey("a.png", 4, &[0, 255, 255, 255]);
    folder.save_grey("b.png", 4, &[255, 255, 255, 0]);
    assert!(folder.remarks("union a.png b.png -o ink.png").contains("--foreground"));
    assert_eq!(folder.remarks("union a.png b.png -o ink.png --foreground black"), "");
    assert_eq!(folder.raster("ink.png").as_bytes(), [0, 255, 255, 0]);
}

#[test]
fn operands_of_different_sizes_or_many_values_are_refused() {
    let folder = Folder::with(&["land.png", "page.png", "labels.png"]);
    folder.refuses("union land.png page.png", &["page.png", "1500 x 1100", "850 x 1100"]);
    folder.refuses("invert labels.png", &["labels.png", "select"]);
}
