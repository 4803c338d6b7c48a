//! The files that a solving run writes beside what it prints: `-o` and `--report`.

use std::path::{Path, PathBuf};

use super::output_file::OutputFile;
use super::{exit, inputs, terminal};
use crate::base::diagnostic::{Diagnostic, Failure, WriteFailure};
use crate::base::source::Sources;
use crate::report::{Answer, Circumstances, Saved, html};

pub(super) struct Saving {
    file: OutputFile,
    name: String,
    form: Form,
}

enum Form {
    /// With its title.
    Page(String),
    Answer(Saved),
}

impl Saving {
    fn new(flag: &str, path: &Path, inputs: &[PathBuf], form: Form) -> Self {
        let file = OutputFile::new(path, inputs)
            .unwrap_or_else(|failure| inputs::fail(failure, &Sources::default()));
        if file.is_standard_output() {
            let error = Diagnostic::error(format!("{flag} needs a file: standard output has the answer"));
            terminal::refuse(&error, exit::BAD_USAGE);
        }
        Self { file, name: path.display().to_string(), form }
    }

    /// The first input is the problem.
    pub(super) fn page(path: &Path, inputs: &[PathBuf]) -> Self {
        let title = inputs[0].file_name().unwrap_or_default().to_string_lossy().into_owned();
        Self::new("--report", path, inputs, Form::Page(title))
    }

    pub(super) fn answer(path: &Path, inputs: &[PathBuf]) -> Self {
        let saved = Saved::by_name(&path.to_string_lossy());
        Self::new(
            "-o",
            path,
            inputs,
            Form::Answer(saved.unwrap_or_else(|error| terminal::refuse(&error, exit::BAD_USAGE))),
        )
    }

    pub(super) fn is_page(&self) -> bool {
        matches!(self.form, Form::Page(_))
    }

    pub(super) fn needs_model(&self) -> bool {
        matches!(self.form, Form::Answer(saved) if saved != Saved::Json)
    }

    pub(super) fn write(
        &self,
        answer: Answer,
        circumstances: &Circumstances,
        history: &html::History,
    ) -> Result<(), Failure> {
        let bytes = match &self.form {
            Form::Page(title) => Ok(html::page(title, answer, circumstances, history).into_bytes()),
            Form::Answer(saved) => match saved.bytes(answer, circumstances) {
                Some(bytes) => bytes,
                None => {
                    terminal::tell(&Diagnostic::warning(format!(
                        "there is no solution, so {} is not written",
                        self.name
                    )));
                    return Ok(());
                }
            },
        };
        self.file.write(|sink| bytes.and_then(|bytes| sink.write_all(&bytes)).map_err(WriteFailure::Io))
    }
}
