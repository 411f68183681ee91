//! A temporary folder to run the command in.

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use qtc::formats::{ReadOptions, StackReader};
use qtc::{Extra, ImageInfo, Metadata, PixelFormat, Raster, SampleType};
use tempfile::TempDir;

pub struct Folder(TempDir);

impl Folder {
    /// A folder that holds copies of these fixtures.
    pub fn with(fixtures: &[&str]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        for name in fixtures {
            fs::copy(Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures").join(name), folder.path(name)).unwrap();
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn raster(&self, name: &str) -> Raster {
        Raster::open(self.path(name)).unwrap()
    }

    /// The samples of all the pages of a file, one page after another.
    pub fn voxels(&self, name: &str) -> Vec<u8> {
        let mut pages = StackReader::open(self.path(name), &ReadOptions::default().stack(true)).unwrap();
        (0..pages.page_count()).flat_map(|page| pages.page(page).unwrap().read_raster().unwrap().into_bytes()).collect()
    }

    pub fn save_grey(&self, name: &str, width: u32, samples: &[u8]) {
        let info = ImageInfo::new(width, samples.len() as u32 / width, PixelFormat::grey(SampleType::U8));
        Raster::new(info, samples.to_vec()).unwrap().save(self.path(name)).unwrap();
    }

    /// Saves a mask of 8 x 8 pixels, set in its first three columns, with what `describe` adds to its metadata.
    pub fn save_with(&self, name: &str, describe: impl FnOnce(&mut Metadata)) {
        let mut info = ImageInfo::new(8, 8, PixelFormat::grey(SampleType::U8));
        describe(&mut info.metadata);
        Raster::new(info, [1, 1, 1, 0, 0, 0, 0, 0].repeat(8)).unwrap().save(self.path(name)).unwrap();
    }

    pub fn metadata(&self, name: &str) -> Metadata {
        self.raster(name).info().metadata.clone()
    }

    /// The data of an image's first extra that is called `record`.
    pub fn record(&self, name: &str, record: &str) -> Option<Vec<u8>> {
        self.metadata(name).extras.into_iter().find(|extra| extra.name == record).map(|extra| extra.data)
    }

    pub fn contents(&self) -> BTreeMap<PathBuf, Option<Vec<u8>>> {
        let paths = fs::read_dir(self.0.path()).unwrap().map(|entry| entry.unwrap().path());
        paths.map(|path| (path.clone(), fs::read(path).ok())).collect()
    }

    /// `line` is split at spaces.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_qtc"));
        command.args(line.split_whitespace()).current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// Runs a call that must succeed, with `input` on its standard input.
    #[track_caller]
    pub fn pipe(&self, line: &str, input: &[u8]) -> Output {
        let mut child = self.command(line).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input).unwrap();
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success(), "qtc {line}: {}", text(&output.stderr));
        output
    }

    /// The standard output of a call that must succeed.
    #[track_caller]
    pub fn run(&self, line: &str) -> String {
        text(&self.pipe(line, &[]).stdout)
    }

    /// The standard error of a call that must succeed.
    #[track_caller]
    pub fn remarks(&self, line: &str) -> String {
        text(&self.pipe(line, &[]).stderr)
    }

    #[track_caller]
    pub fn json(&self, line: &str) -> serde_json::Value {
        serde_json::from_str(&self.run(&format!("{line} --json"))).unwrap()
    }

    /// The name and summary of each command that `--help` lists.
    pub fn commands(&self) -> Vec<(String, String)> {
        let overview = self.run("--help");
        let listed = overview.lines().take_while(|line| !line.starts_with("Options"));
        let rows = listed.filter_map(|line| line.strip_prefix("  ")?.split_once(' '));
        let commands = Vec::from_iter(rows.map(|(name, summary)| (name.into(), summary.trim().into())));
        assert!(commands.len() > 20);
        commands
    }

    /// A call that must end with `code`, say all of `words`, and leave every file as it was.
    #[track_caller]
    pub fn exits(&self, code: i32, line: &str, words: &[&str]) {
        let before = self.contents();
        let output = self.command(line).output().unwrap();
        let message = text(&output.stderr);
        assert_eq!(output.status.code(), Some(code), "qtc {line}: {message}");
        assert!(words.iter().all(|word| message.contains(word)), "qtc {line} should say {words:?}: {message}");
        assert!(self.contents() == before, "qtc {line} changed the folder");
    }

    #[track_caller]
    pub fn refuses(&self, line: &str, words: &[&str]) {
        self.exits(1, line, words);
    }
}

pub fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

pub fn extra(name: &str, data: impl AsRef<[u8]>) -> Extra {
    Extra { name: name.into(), data: data.as_ref().to_vec() }
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn gunzip(bytes: &[u8]) -> Vec<u8> {
    let mut decoder = flate2::write::GzDecoder::new(Vec::new());
    decoder.write_all(bytes).unwrap();
    decoder.finish().unwrap()
}
