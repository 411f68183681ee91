//! `qtc points`: its queries, and CSV as people save it.

use std::io::Read;

use serde_json::json;

use crate::folder::{Folder, text};

const GRID: &str = "name,x,y\na,3,4\nb,0,0\nc,-3,4\nd,1.5,0.5\ne,5,0\nf,9,9\n";
const WORLD: &str =
    "name,x,y\nsuva,178.44,-18.14\ntonga,184.8,-21.14\napia,-171.76,-13.83\nquito,-78.5,-0.2\npole,12,90\n";

/// The first cell of each row that a query of `table` prints.
#[track_caller]
fn names(folder: &Folder, table: &str, flags: &str) -> String {
    let printed = text(&folder.pipe(&format!("points - --x x --y y {flags}"), table.as_bytes()).stdout);
    Vec::from_iter(printed.lines().skip(1).map(|row| row.split(',').next().unwrap())).join(" ")
}

#[test]
fn filters_include_their_edges_and_combine_with_and() {
    let folder = Folder::with(&[]);
    for (flags, wanted) in [
        ("", "a b c d e f"),
        ("--within=0,0,5", "a b c d e"),
        ("--within -3,4,0", "c"),
        ("--bounds=0,0,5,4", "a b d e"),
        ("--bounds=0,0,9,9 --within=0,5,5", "a b d"),
        ("--bounds=20,20,30,30", ""),
        ("--nearest=8,8", "f"),
        ("--nearest=0,0 -k 3", "b d a"),
        ("--nearest=0,0 -k 99", "b d a c e f"),
        ("--nearest=0,0 -k 2 --bounds=2,0,9,9", "a e"),
    ] {
        assert_eq!(names(&folder, GRID, flags), wanted, "{flags}");
    }
}

#[test]
fn rows_that_tie_come_in_file_order() {
    let rows = (0..500).map(|row| format!("{row},{}\n", ["1,0", "0,1", "-1,0", "0,-1"][row % 4]));
    let table = format!("name,x,y\n{}", String::from_iter(rows));
    for flags in ["", "--sphere"] {
        assert_eq!(names(&Folder::with(&[]), &table, &format!("--nearest=0,0 -k 6 {flags}")), "0 1 2 3 4 5");
    }
}

#[test]
fn the_sphere_has_no_date_line_and_no_longitude_at_a_pole() {
    let folder = Folder::with(&[]);
    for (flags, wanted) in [
        ("--within=180,-20,600", "suva tonga"),
        ("--within=-100,89.5,56", "pole"),
        ("--within=-100,89.5,55", ""),
        ("--nearest=-179,-18 -k 3", "suva tonga apia"),
        ("--nearest=-179,-18 --bounds=-180,-90,0,0", "tonga"),
        ("--bounds=170,-30,-174,0", "suva tonga"),
        ("--bounds=180,-30,290,0", "tonga apia quito"),
        ("--bounds=-180,-30,180,0", "suva tonga apia quito"),
        ("--bounds=100,80,110,90", "pole"),
    ] {
        assert_eq!(names(&folder, WORLD, &format!("--sphere {flags}")), wanted, "{flags}");
    }
    folder.write("w.csv", WORLD);
    folder.refuses("points w.csv --x y --y x --sphere", &["w.csv", "line 2", "column \"x\"", "swapped"]);
}

#[test]
fn a_mask_is_in_pixels_unless_it_is_georeferenced() {
    let folder = Folder::with(&[]);
    folder.save_grey("m.png", 2, &[0, 255, 0, 0]);
    assert_eq!(names(&folder, GRID, "--inside m.png"), "d");
    assert_eq!(names(&folder, GRID, "--inside m.png --foreground black"), "b");

    let pacific =
        json!({"type": "Polygon", "coordinates": [[[-180, -30], [-170, -30], [-170, 0], [-180, 0], [-180, -30]]]});
    folder.write("p.geojson", pacific.to_string());
    folder.run("rasterize p.geojson --size 360,180 --bounds=-180,-90,180,90");
    assert_eq!(names(&folder, WORLD, "--inside p.qt"), "apia");
    assert_eq!(names(&folder, WORLD, "--inside p.qt --sphere"), "tonga apia");

    folder.write("w.csv", WORLD);
    assert!(folder.remarks("points w.csv --x x --y y --inside m.png").contains("m.png: no point is on the image"));
}

#[test]
fn rows_come_out_as_they_went_in() {
    let folder = Folder::with(&[]);
    for ending in ["\n", "\r\n", "\r"] {
        for delimiter in [",", ";", "\t", "|"] {
            let form = |text: &str| text.replace('\n', ending).replace(',', delimiter);
            let (header, far, near) = ("\"Name\", X ,y\n", "\"two\n\"\"lines\"\", or so\",\"2.50\", +1e0 \n", "é,−1,0");
            for above in ["", "\n", "sep=,\n", "Survey of x, by year\n,,\n"] {
                let table = form(&format!("{above}{header}\n{far},,\n  \nother,70,70\n{header}{near}"));
                let output = folder.pipe("points - --x x --y Y --nearest=0,0 -k 2", table.as_bytes());
                assert_eq!(text(&output.stdout), form(&format!("{header}{near}\n{far}")), "{table:?}");
                assert_eq!(text(&output.stderr), "");
            }
        }
    }
}

#[test]
fn every_encoding_comes_out_as_utf_8() {
    let (folder, table) = (Folder::with(&[]), "Ört;Länge;Breite\r\n“Šid” €;19,22;45,13\r\n");
    let wide = |text: &str, bytes: fn(u16) -> [u8; 2]| Vec::from_iter(text.encode_utf16().flat_map(bytes));
    let mut files = vec![b"\xd6rt;L\xe4nge;Breite\r\n\x93\x8aid\x94 \x80;19,22;45,13\r\n\x1a".to_vec()];
    for text in [table.to_owned(), format!("\u{feff}{table}"), format!("一覧\r\n{table}")] {
        files.extend([wide(&text, u16::to_le_bytes), wide(&text, u16::to_be_bytes), text.into_bytes()]);
    }
    for (index, file) in files.iter().enumerate() {
        let output = folder.pipe("points - --x LÄNGE --y breite --within=19.22,45.13,0", file);
        assert_eq!(text(&output.stdout), table, "file {index}");
        assert_eq!(text(&output.stderr).contains("Windows-1252"), index == 0);
    }
}

#[test]
fn a_mark_that_could_mean_two_things_follows_the_rest_of_the_file() {
    let folder = Folder::with(&[]);
    for (table, wanted) in [
        ("x,y\n1.234,5", [1.234, 5.0]),
        ("x;y\n1,234;5", [1.234, 5.0]),
        ("x\ty\n1,234\t-0,500", [1.234, -0.5]),
        ("x,y\n\"1,234\",\"5,678.25\"", [1234.0, 5678.25]),
        ("x;y\n-1.234;5.678.901", [-1234.0, 5_678_901.0]),
        ("x;y\n1\u{a0}234,5;1'000", [1234.5, 1000.0]),
        ("x;y\n1,5E−2;=\"7\"", [0.015, 7.0]),
        ("# x,y\n.5,1e23", [0.5, 1e23]),
    ] {
        folder.write("t.csv", table);
        let row = &folder.json("points t.csv --x x --y y")["rows"][0];
        assert_eq!([&row["x"], &row["y"]].map(|value| value.as_f64().unwrap()), wanted, "{table:?}");
    }
}

#[test]
fn json_has_each_rows_line_point_distance_and_cells() {
    let folder = Folder::with(&[]);
    folder.write("t.csv", "Title\r\nname;x;y\r\n\"a\r\n\"\"b\"\"\";3;4,0\r\n\r\nc;0;1\r\n");
    let rows = json!([
        {"line": 6, "x": 0.0, "y": 1.0, "distance": 1.0, "cells": ["c", "0", "1"]},
        {"line": 3, "x": 3.0, "y": 4.0, "distance": 5.0, "cells": ["a\r\n\"b\"", "3", "4,0"]},
    ]);
    let found = folder.json("points t.csv --x x --y y --nearest=0,0 -k 2");
    assert_eq!(found, json!({"count": 2, "columns": ["name", "x", "y"], "rows": rows}));
    assert_eq!(folder.json("points t.csv --x x --y y --within=9,9,1")["rows"], json!([]));
}

#[test]
fn rows_without_coordinates_are_left_out_with_a_warning() {
    let table = "name,x,y\na,,\nb,1,2\nc,NA,NA\nSource: a survey\n";
    let output = Folder::with(&[]).pipe("points - --x x --y y", table.as_bytes());
    assert_eq!(text(&output.stdout), "name,x,y\nb,1,2\n");
    assert!(text(&output.stderr).contains("3 rows have no coordinates, and are left out; the first is on line 2"));
}

#[test]
fn a_bad_table_is_refused_with_the_place_and_the_cause() {
    let folder = Folder::with(&["land.png"]);
    for (table, words) in [
        ("", &["empty"][..]),
        ("x,y\r1,2\r\r3,4o\r", &["line 4", "column \"y\"", "\"4o\" is not a number"]),
        ("x,y\n,2", &["line 2", "column \"x\"", "empty"]),
        ("id,name,x,y,note\n1, \"Dock, 5\", 3, 4,", &["line 2", "not a number"]),
        ("x,y\n1.2.3,2", &["not a number"]),
        ("x,y\n--1,2", &["not a number"]),
        ("x,y\n1 2,2", &["not a number"]),
        ("x,y\nnan,2", &["NaN"]),
        ("x,y\n1,-1e999", &["infinity"]),
        ("x\ty\n1,234\t2", &["line 2", "1.234 or 1234"]),
        ("x;y\n1,5;52.520", &["column \"y\"", "52.52 or 52520"]),
        ("x,y\n1,5,2,5", &["line 2", "4 cells"]),
        ("x,y,name\n1,2,\"a\n3,4,b\n", &["line 2", "quote"]),
        ("Towns, 2020\nname;lon;lat\na;1,5;2,5\n", &["no column \"x\"", "\"name\", \"lon\", \"lat\""]),
        ("x,y,y\n1,2,3", &["columns 2 and 3"]),
    ] {
        folder.write("t.csv", table);
        folder.refuses("points t.csv --x x --y y", &[&["t.csv"], words].concat());
    }
    folder.refuses("points land.png --x x --y y", &["land.png", "not CSV"]);
    folder.refuses("points t.csv --x x --y y --max-bytes 5", &["t.csv", "--max-bytes"]);
}

#[test]
fn flags_that_cannot_be_meant_are_wrong_usage() {
    for (flags, word) in [
        ("--within=0,0,-1", "from 0 up"),
        ("--nearest=nan,0", "finite"),
        ("--bounds=170,0,-170,9", "--sphere"),
        ("--sphere --nearest=37.8,-122.4", "swapped"),
        ("-k 3", "--nearest"),
        ("--foreground black", "--inside"),
        ("--inside -", "only once"),
    ] {
        Folder::with(&[]).exits(2, &format!("points - --x x --y y {flags}"), &[word]);
    }
}

#[test]
fn a_closed_pipe_ends_the_rows_quietly() {
    let folder = Folder::with(&[]);
    folder.write("t.csv", format!("x,y,note\n{}", format!("1,2,{}\n", "z".repeat(1000)).repeat(500)));
    let mut child = folder.command("points t.csv --x x --y y").spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}
