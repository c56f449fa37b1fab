//! Which image a decision belongs to, when several are built from one source file.

use std::path::Path;

use fsvp_coverage::{Decision, Goal};

use crate::Run;

/// One decision of the source in those images in which it has the same standing. The hits are their sum.
pub(crate) struct Shared {
    pub decision: Decision,
    pub images: Vec<usize>,
}

/// The decisions of a file in each image that has it, with the image's index.
pub(crate) fn decisions<'a>(run: &'a Run, path: &'a str) -> impl Iterator<Item = (usize, &'a [Decision])> {
    let images = run.images.iter().enumerate();
    images.filter_map(move |(index, image)| Some((index, &image.coverage.files.get(path)?.decisions[..])))
}

/// In the order of the source.
pub(crate) fn shared(run: &Run, path: &str) -> Vec<Shared> {
    let place = |decision: &Decision| (decision.line, decision.column);
    let mut all = Vec::from_iter(decisions(run, path).flat_map(|(image, own)| own.iter().map(move |it| (image, it))));
    all.sort_by_key(|(_, decision)| place(decision));
    let mut shared: Vec<Shared> = Vec::new();
    for (image, decision) in all {
        let here = shared.iter_mut().rev().take_while(|other| place(&other.decision) == place(decision));
        // A macro can have several equal decisions at one place.
        match here.filter(|other| !other.images.contains(&image) && is_alike(&other.decision, decision)).last() {
            Some(other) => {
                other.images.push(image);
                for (sum, outcome) in other.decision.outcomes.iter_mut().zip(&decision.outcomes) {
                    sum.hits = sum.hits.saturating_add(outcome.hits);
                }
            }
            None => shared.push(Shared { decision: decision.clone(), images: vec![image] }),
        }
    }
    shared
}

fn is_alike(a: &Decision, b: &Decision) -> bool {
    let equal = |a: &[Goal], b: &[Goal]| a.iter().map(standing).eq(b.iter().map(standing));
    a.text == b.text && equal(&a.outcomes, &b.outcomes) && equal(&a.conditions, &b.conditions)
}

fn standing(goal: &Goal) -> (&str, &fsvp_coverage::Status) {
    (&goal.name, &goal.status)
}

/// The name of its file, or its path if another has that name too.
pub(crate) fn name(run: &Run, image: usize) -> &str {
    let file = |index: usize| Path::new(&run.images[index].path).file_name().and_then(|name| name.to_str());
    let is_unique = (0..run.images.len()).all(|other| other == image || file(other) != file(image));
    file(image).filter(|_| is_unique).unwrap_or(&run.images[image].path)
}

/// Such as `in a.elf, b.elf`. Nothing needs to be said of all the images that have the file.
pub(crate) fn label(run: &Run, path: &str, images: &[usize]) -> Option<String> {
    let is_some_only = !images.is_empty() && images.len() < decisions(run, path).count();
    is_some_only.then(|| format!("in {}", Vec::from_iter(images.iter().map(|&image| name(run, image))).join(", ")))
}
