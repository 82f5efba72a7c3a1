//! The files of the page, which are part of the program.

macro_rules! embed {
    ($($name:literal)*) => {
        [$(($name, include_str!(concat!("page/", $name)))),*]
    };
}

const FILES: &[(&str, &str)] = &embed!(
    "index.html" "icon.svg" "style.css" "main.js" "api.js" "dom.js" "format.js" "icons.js" "layout.js" "route.js"
    "viewport.js" "run.js"
    "watch/watch.js" "watch/cards.js" "watch/diagram.js" "watch/panel.js" "watch/plane.js" "watch/tiles.js"
    "watch/tokens.js" "watch/watch.css"
    "build/build.js" "build/canvas.js" "build/draft.js" "build/inputs.js" "build/palette.js" "build/sheet.js"
    "build/build.css"
);

/// A file's media type and text.
pub(super) fn find(name: &str) -> Option<(&'static str, &'static str)> {
    let (_, text) = FILES.iter().find(|(known, _)| *known == name)?;
    let media = match name.rsplit_once('.')?.1 {
        "js" => "text/javascript; charset=utf-8",
        "css" => "text/css; charset=utf-8",
        "svg" => "image/svg+xml",
        _ => "text/html; charset=utf-8",
    };
    Some((media, text))
}
