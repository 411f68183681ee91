//! `mesh` and `path`.

use serde_json::json;

use crate::folder::{Folder, text};

#[test]
fn a_mesh_is_obj_in_a_file_or_a_pipe() {
    let folder = Folder::with(&["photo.png"]);
    folder.save_grey("a.png", 3, &[0, 5, 10, 1, 7, 11]);
    assert_eq!(folder.json("mesh a.png --max-error 1"), json!({"file": "a.obj", "vertices": 4, "triangles": 2}));
    let obj = "v 0 0 0\nv 2 0 10\nv 0 1 1\nv 2 1 11\nf 1 2 3\nf 2 4 3\n";
    assert_eq!(text(&folder.read("a.obj")), obj);
    let piped = folder.pipe("mesh - --max-error 1 --json", &folder.read("a.png"));
    assert!(text(&piped.stdout) == obj && text(&piped.stderr).contains(r#""triangles":2"#));
    assert_eq!(folder.run("mesh a.png --max-error 0.5 --force"), "a.obj: 5 vertices, 3 triangles\n");

    folder.refuses("mesh a.png --max-error 1", &["a.obj", "--force"]);
    folder.refuses("mesh a.png --max-error 1 -o a.stl", &["a.stl", ".obj"]);
    folder.refuses("mesh photo.png --max-error 1", &["photo.png", "--channel"]);
    folder.exits(2, "mesh a.png --max-error -1", &["from 0 up"]);
}

#[test]
fn a_route_and_no_route_are_both_answers() {
    let folder = Folder::with(&[]);
    folder.save_grey("a.png", 5, &[9, 0, 9, 0, 9, 9, 9, 9, 0, 9]);
    let route = json!({"found": true, "length": 4.0, "points": [[0, 0], [0, 1], [2, 1], [2, 0]]});
    assert_eq!(folder.json("path a.png --from 0,0 --to 2,0"), route);
    let listed = folder.run("path a.png --from 3,0 --to 3,1 --foreground black");
    assert_eq!(listed, "a.png: a route from 3,0 to 3,1, 1.00 pixels long\n  3,0\n  3,1\n");
    assert_eq!(folder.json("path a.png --from 0,0 --to 4,0"), json!({"found": false, "length": null, "points": []}));
    assert!(folder.run("path a.png --from 0,0 --to 4,0").starts_with("a.png: no route from 0,0 to 4,0"));

    folder.refuses("path a.png --from 1,0 --to 2,0", &["a.png", "start, 1,0,", "obstacle"]);
    folder.refuses("path a.png --from 0,0 --to 5,0", &["a.png", "end, 5,0,", "outside"]);
    folder.refuses("path a.png --from 0,0 --to 2,0 --max-bytes 100", &["--max-bytes"]);
    folder.exits(2, "path a.png --from -1,0 --to 2,0", &["whole pixels"]);
}
