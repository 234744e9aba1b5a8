//! Pixels and lettering, saved as PNG.

use ab_glyph::{Font, FontRef, PxScaleFont, ScaleFont, point};

const FONT: &[u8] = include_bytes!("../../../../../assets/fonts/Inter-Medium.otf");
const FONT_PIXELS: f32 = 16.0;
const PAPER: Rgb = [0.09, 0.09, 0.1];
pub(super) const INK: Rgb = [0.88, 0.88, 0.88];

/// Red, green and blue from 0 to 1.
pub(super) type Rgb = [f32; 3];

/// The point of a text that lies at its place, as a share of its width.
pub(super) const LEFT_END: f32 = 0.0;
pub(super) const MIDDLE: f32 = 0.5;
pub(super) const RIGHT_END: f32 = 1.0;

pub(super) struct Canvas {
    width: usize,
    pixels: Vec<Rgb>,
    font: PxScaleFont<FontRef<'static>>,
}

impl Canvas {
    pub(super) fn new(width: usize, height: usize) -> Self {
        let font = FontRef::try_from_slice(FONT).expect("the built-in font").into_scaled(FONT_PIXELS);
        Self { width, pixels: vec![PAPER; width * height], font }
    }

    /// Paints a box. `colour` is given each pixel's place from the box's left and from its bottom.
    pub(super) fn paint(
        &mut self,
        [left, top]: [usize; 2],
        [width, height]: [usize; 2],
        colour: impl Fn(usize, usize) -> Rgb,
    ) {
        for y in 0..height {
            for x in 0..width {
                self.pixels[(top + y) * self.width + left + x] = colour(x, height - 1 - y);
            }
        }
    }

    /// Writes one line, whose capitals are centred on `y`. What falls outside the picture is left out.
    pub(super) fn write(&mut self, text: &str, [x, y]: [usize; 2], anchor: f32) {
        let glyphs = || text.chars().map(|letter| self.font.scaled_glyph(letter));
        let width: f32 = glyphs().map(|glyph| self.font.h_advance(glyph.id)).sum();
        let mut pen = point((x as f32 - anchor * width).round(), (y as f32 + 0.3 * FONT_PIXELS).round());
        for mut glyph in glyphs() {
            glyph.position = pen;
            pen.x += self.font.h_advance(glyph.id);
            let Some(outline) = self.font.outline_glyph(glyph) else { continue };
            let corner = outline.px_bounds().min;
            outline.draw(|right, down, cover| {
                let (x, y) = (corner.x + right as f32, corner.y + down as f32);
                let row = self.pixels.chunks_mut(self.width).nth(y as usize).filter(|_| x >= 0.0 && y >= 0.0);
                if let Some(pixel) = row.and_then(|row| row.get_mut(x as usize)) {
                    *pixel = blend(*pixel, INK, cover);
                }
            });
        }
    }

    pub(super) fn png(&self) -> Result<Vec<u8>, png::EncodingError> {
        let parts: Vec<u8> = self.pixels.iter().flatten().map(|part| (255.0 * part).round() as u8).collect();
        let mut bytes = Vec::new();
        let mut encoder =
            png::Encoder::new(&mut bytes, self.width as u32, (self.pixels.len() / self.width) as u32);
        encoder.set_color(png::ColorType::Rgb);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&parts)?;
        writer.finish()?;
        Ok(bytes)
    }
}

pub(super) fn blend(from: Rgb, to: Rgb, share: f32) -> Rgb {
    std::array::from_fn(|part| from[part] + share * (to[part] - from[part]))
}
