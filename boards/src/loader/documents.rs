//! The YAML files that have been read. Each is read once, so all tests see it as it was then.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use fsvp_core::sha256;

use super::Loader;
use crate::Result;
use crate::text::Source;
use crate::yaml::{self, Node};

const LARGEST_YAML: u64 = 4 << 20;

#[derive(Default)]
pub(super) struct Documents {
    all: BTreeMap<PathBuf, Document>,
    /// The last that [`Loader::passing_yaml`] gave.
    passing: Option<PathBuf>,
}

enum Document {
    /// A file that is refused can be slow to parse, and many tests may use it.
    Parsed(Result<Node>),
    /// This is several times smaller than its tree.
    Text(Arc<Source>),
}

impl Loader {
    pub fn yaml(&mut self, path: &Path) -> Result<Node> {
        let root = match self.documents.all.get(path) {
            Some(Document::Parsed(root)) => return root.clone(),
            Some(Document::Text(source)) => yaml::parse_source(source),
            None => {
                let (name, bytes) = (path.display().to_string(), self.read(path, LARGEST_YAML)?);
                yaml::parse(&name, &bytes).inspect(|root| {
                    if let Some(node) = root.find_text(&|text| root.place.source.has_guessed(text)) {
                        self.note_guess(&node.place, &node.to_string());
                    }
                    self.inputs.insert(name, sha256(&bytes));
                })
            }
        };
        self.documents.all.insert(path.into(), Document::Parsed(root.clone()));
        root
    }

    /// The same, for one of many files that are used in turn. Of the one before, only the text is kept.
    pub fn passing_yaml(&mut self, path: &Path) -> Result<Node> {
        if let Some(before) = self.documents.passing.replace(path.into()).filter(|before| before != path)
            && let Some(document) = self.documents.all.get_mut(&before)
            && let Document::Parsed(Ok(root)) = document
        {
            *document = Document::Text(root.place.source.clone());
        }
        self.yaml(path)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_is_parsed_again_is_as_it_was_when_it_was_read() {
        let (folder, mut loader) = (tempfile::tempdir().unwrap(), Loader::new(0, |_, _| unreachable!()));
        let paths = ["a", "b", "c"].map(|name| folder.path().join(name));
        paths.iter().for_each(|path| std::fs::write(path, b"format: 1\nname: \xE4").unwrap());
        let first = Vec::from_iter(paths.iter().map(|path| loader.passing_yaml(path).unwrap()));
        let trees = loader.documents.all.values().filter(|document| matches!(document, Document::Parsed(_)));
        assert_eq!((trees.count(), loader.take_notes().len()), (1, 3));

        paths.iter().for_each(|path| std::fs::write(path, "changed").unwrap());
        for (path, first) in paths.iter().zip(first) {
            let again = loader.passing_yaml(path).unwrap();
            assert_eq!((again.to_string(), &again.place), (first.to_string(), &first.place));
        }
        assert_eq!(loader.take_notes(), [""; 0]);
    }
}
