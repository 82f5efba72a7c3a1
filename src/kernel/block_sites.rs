//! Places in the source of the built-in blocks, which mean nothing to the author of a model file.
//!
//! A message about such a place gives the line of the model file instead, and no advice about Rust.

use super::{Kernel, Site};

/// Finds the line of a model file that sets the block or field at a path.
pub(super) type Locator = fn(&Kernel, &str) -> Option<String>;

/// Whether `site` is in the code of a built-in block.
pub(crate) fn is_in_block(site: Site) -> bool {
    let source_folder = &file!()[..file!().len() - "kernel/block_sites.rs".len()];
    site.file().strip_prefix(source_folder).is_some_and(|path| path.starts_with("blocks"))
}

impl Kernel {
    #[cfg(feature = "experiment")]
    pub(crate) fn locate_blocks_with(&self, locator: Locator) {
        self.locator.set(Some(locator));
    }

    /// The `file:line` that sets the block or field at `path`, or else the nearest thing around it.
    pub(crate) fn line_of(&self, path: &str) -> Option<String> {
        let locate = self.locator.get()?;
        // A block's processes are named after it, as in `door arrivals`.
        let path = path.split(' ').next()?;
        let outer_paths = path.rmatch_indices('.').map(|(dot, _)| &path[..dot]);
        std::iter::once(path).chain(outer_paths).find_map(|path| locate(self, path))
    }

    /// The place to cite for what the process or component called `name` did at `site`.
    pub(crate) fn place_of(&self, site: Site, name: &str) -> Option<String> {
        if is_in_block(site) { self.line_of(name) } else { Some(site.to_string()) }
    }
}
