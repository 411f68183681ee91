//! Who `qtc view` answers, and with what. The page itself is tested in `tests/browser`.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::Child;

use serde_json::Value;

use crate::folder::{Folder, text};

pub struct Running {
    program: Child,
    host: String,
    secret: String,
}

impl Running {
    pub fn start(folder: &Folder, line: &str) -> Self {
        let (mut program, mut first) = (folder.command(&format!("{line} --no-open")).spawn().unwrap(), String::new());
        BufReader::new(program.stdout.as_mut().unwrap()).read_line(&mut first).unwrap();
        let address = first.split(' ').find_map(|word| word.strip_prefix("http://")).expect(line);
        let (host, secret) = address.trim_end_matches('/').split_once('/').unwrap();
        Self { program, host: host.into(), secret: secret.into() }
    }

    /// The status, the head and the body.
    fn send(&self, method_and_path: &str, host: &str) -> (u16, String, String) {
        let (mut stream, mut answer) = (TcpStream::connect(&self.host).unwrap(), Vec::new());
        let request = format!("{method_and_path} HTTP/1.1\r\nHost: {host}\r\nConnection: close\r\n\r\n");
        stream.write_all(request.as_bytes()).unwrap();
        stream.read_to_end(&mut answer).unwrap();
        let answer = text(&answer);
        let (head, body) = answer.split_once("\r\n\r\n").unwrap();
        (head[9..12].parse().unwrap(), head.into(), body.into())
    }

    fn get(&self, path: &str) -> (u16, String, String) {
        self.send(&format!("GET /{}/{path}", self.secret), &self.host)
    }

    pub fn json(&self, path: &str) -> Value {
        let (status, _, body) = self.get(path);
        assert_eq!(status, 200, "{path}: {body}");
        serde_json::from_str(&body).unwrap()
    }

    fn summary(&self, query: &str) -> Value {
        std::iter::repeat_with(|| self.json(&format!("summary?{query}"))).find(|found| found["isDone"] == true).unwrap()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.program.kill().and_then(|()| self.program.wait()).unwrap();
    }
}

#[test]
fn only_the_printed_address_is_answered_and_nothing_is_written() {
    let folder = Folder::with(&["land.png", "flood.png"]);
    let before = folder.contents();
    let [viewer, other] = [(); 2].map(|()| Running::start(&folder, "view land.png"));
    let (status, head, page) = viewer.get("");
    assert!(status == 200 && page.contains("<html") && head.contains("default-src 'self'"));
    assert!(viewer.host.starts_with("127.0.0.1:") && viewer.secret.len() == 32 && viewer.secret != other.secret);

    let own = format!("GET /{}/about", viewer.secret);
    assert_eq!(viewer.send(&own, &viewer.host.replace("127.0.0.1", "localhost")).0, 200);
    for host in ["example.org", "127.0.0.1", &other.host, &viewer.host.replace("127.0.0.1", "127.0.0.1.example.org")] {
        assert_eq!(viewer.send(&own, host).0, 403, "{host}");
    }
    for path in ["", "about", &format!("{}/", other.secret), &format!("{}/", &viewer.secret[..31])] {
        assert_eq!(viewer.send(&format!("GET /{path}"), &viewer.host).0, 403, "{path}");
    }
    assert_eq!(viewer.send(&own.replace("GET", "DELETE"), &viewer.host).0, 405);
    for path in ["flood.png", "land.png", "../flood.png", "%2e%2e/flood.png", "/etc/passwd"] {
        assert!(matches!(viewer.get(path).0, 403 | 404), "{path}");
    }
    assert!(folder.contents() == before);
}

#[test]
fn a_request_out_of_range_is_refused_in_words() {
    let folder = Folder::with(&["land.png"]);
    let viewer = Running::start(&folder, "view land.png");
    for (path, words) in [
        ("colours?level=40&column=0&row=0", "no patch"),
        ("tree?level=4294967295&column=0&row=0", "no patch"),
        ("colours?level=0&column=4294967295&row=0", "no patch"),
        ("colours?level=0&column=0&row=99999999999", "'row'"),
        ("colours?level=0&column=0&row=0&alone=%C3%A9f", "'alone'"),
        ("colours?level=0&column=0&row=0&layer=both", "no layer"),
        ("pixel?x=4294967295&y=0", "no pixel"),
        ("about?page=1", "no page 1"),
        ("summary?threshold=NaN", "finite"),
    ] {
        let (status, _, reason) = viewer.get(path);
        assert!(status == 400 && reason.contains(words), "{path}: {status} {reason}");
    }
    assert_eq!(viewer.get(&format!("about?{}", "a".repeat(5000))).0, 414);
    assert_eq!(viewer.get("colours?level=0&column=0&row=0&colouring=stretch&low=1&high=1&band=99&alone=").0, 200);
}

#[test]
fn each_kind_of_image_starts_in_colours_that_show_it() {
    let folder = Folder::with(&["land.png", "photo.png", "elevation.png"]);
    folder.save_grey("ones.png", 16, &[[0; 128], [1; 128]].concat());
    folder.save_grey("map.png", 16, &[[0; 64], [205; 64], [254; 64]].concat());
    let usual = [("land", "own"), ("photo", "own"), ("map", "own"), ("ones", "labels"), ("elevation", "stretch")];
    for (name, colouring) in usual {
        let about = Running::start(&folder, &format!("view {name}.png")).json("about");
        assert_eq!(about["layers"][0]["colouring"], colouring, "{name}");
    }
}

#[test]
fn a_pixel_has_its_place_on_the_map_or_in_the_volume() {
    let folder = Folder::with(&["islands.geojson"]);
    folder.run("rasterize islands.geojson --size 360,180 --bounds=-180,-90,180,90 -o world.qt");
    let map = &Running::start(&folder, "view world.qt").json("pixel?x=10&y=20")["map"];
    assert_eq!((&map["at"], &map["system"]), (&[-169.5, 69.5].into(), &"EPSG:4326".into()));

    let header = "NRRD0004\ntype: uint8\ndimension: 3\nsizes: 2 1 2\nencoding: raw\nspace: right-anterior-superior\n\
        space directions: (2,0,0) (0,2,0) (0,0,5)\nspace origin: (10,20,30)\n\
        Segment0_Name:=liver\nSegment0_LabelValue:=7\n\n\0\0\0\x07";
    folder.write("organs.nrrd", header);
    let viewer = Running::start(&folder, "view organs.nrrd");
    let facts = viewer.json("pixel?page=1&x=1&y=0");
    assert_eq!((&facts["name"], &facts["map"]["at"]), (&"liver".into(), &[12.0, 20.0, 35.0].into()));
    folder.run("encode organs.nrrd page.qt --frame 1");
    assert_eq!(viewer.summary("page=1&threshold=0")["written"]["bytes"], folder.read("page.qt").len());
}

#[test]
fn files_that_cannot_be_shown_are_refused_before_anything_is_served() {
    let folder = Folder::with(&["land.png", "photo.png"]);
    folder.write("notes.txt", "no image");
    folder.write("frames.npy", crate::npy::array(1, "'|u1'", "False", "2, 1, 2", &[0, 1, 1, 0]));
    folder.run("encode frames.npy frames.qt --stack");
    folder.refuses("view --no-open absent.qt", &["absent.qt"]);
    folder.refuses("view --no-open notes.txt", &["notes.txt"]);
    folder.refuses("view --no-open land.png photo.png", &["land.png", "photo.png"]);
    folder.refuses("view --no-open land.png frames.qt", &["frames.qt", "--frame"]);
}
