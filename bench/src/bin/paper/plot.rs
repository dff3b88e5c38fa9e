//! Drawing a figure with two logarithmic axes.

use plotters::element::ComposedElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

type Dot = Circle<(i32, i32), u32>;

const SIZE: (u32, u32) = (760, 500);
const CAVEAT_HEIGHT: u32 = 28;
const FONT: &str = "sans-serif";

// Shades that stay apart for readers who are colour-blind.
pub const RED: RGBColor = RGBColor(213, 94, 0);
pub const GREEN: RGBColor = RGBColor(0, 158, 115);
pub const BLUE: RGBColor = RGBColor(0, 114, 178);
pub const GREY: RGBColor = RGBColor(100, 100, 100);

pub struct Figure {
    pub file: &'static str,
    pub title: &'static str,
    pub across: &'static str,
    pub up: &'static str,
    pub series: Vec<Series>,
    /// A line below the axes, for a figure that is shown away from the tables.
    pub caveat: Option<&'static str>,
}

pub struct Series {
    pub name: String,
    pub colour: RGBColor,
    pub dashed: bool,
    pub points: Vec<Point>,
}

#[derive(Clone, Copy)]
pub struct Point {
    pub at: (f64, f64),
    pub estimated: bool,
}

impl Series {
    pub fn dashed(self) -> Self {
        Series { dashed: true, ..self }
    }
}

pub fn svg(figure: &Figure) -> Result<String, DrawingAreaErrorKind<std::io::Error>> {
    let points = || figure.series.iter().flat_map(|series| &series.points);
    let span = |axis: fn(&Point) -> f64| {
        points().map(axis).fold((f64::MAX, f64::MIN), |(low, high), v| (low.min(v), high.max(v)))
    };
    let (left, right) = span(|point| point.at.0);
    let (low, high) = span(|point| point.at.1);
    let sizes = (0..4).flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10f64.powi(power)));
    let sizes = sizes.filter(|size| (left..=right).contains(size)).collect();
    // The headroom keeps the legend off the curves.
    let bottom = low / 2.0;
    let top = high * (high / low).powf(0.025 * figure.series.len() as f64);
    let decades = (-6..12).map(|power| 10f64.powi(power)).filter(|v| (bottom..=top).contains(v));

    let mut text = String::new();
    let height = SIZE.1 + figure.caveat.map_or(0, |_| CAVEAT_HEIGHT);
    let page = SVGBackend::with_string(&mut text, (SIZE.0, height)).into_drawing_area();
    page.fill(&WHITE)?;
    let area = page.clone().shrink((0, 0), SIZE);
    let mut chart = ChartBuilder::on(&area)
        .caption(figure.title, (FONT, 22))
        .margin(14)
        .x_label_area_size(46)
        .y_label_area_size(72)
        .build_cartesian_2d(
            (left / 1.15..right * 1.15).log_scale().with_key_points(sizes),
            (bottom..top).log_scale().with_key_points(decades.collect()),
        )?;
    chart
        .configure_mesh()
        .x_desc(figure.across)
        .y_desc(figure.up)
        .x_label_formatter(&|size| tick(*size))
        .y_label_formatter(&|value| tick(*value))
        .label_style((FONT, 15))
        .axis_desc_style((FONT, 17))
        .bold_line_style(BLACK.mix(0.1))
        .light_line_style(TRANSPARENT)
        .draw()?;

    for series in &figure.series {
        let colour = series.colour;
        let dashed = series.dashed;
        let stroke = colour.stroke_width(2);
        let path = series.points.iter().map(|point| point.at);
        let drawn = match dashed {
            true => chart.draw_series(DashedLineSeries::new(path, 7, 5, stroke))?,
            false => chart.draw_series(LineSeries::new(path, stroke))?,
        };
        drawn.label(&series.name).legend(move |at| {
            let dash = |from, to| PathElement::new([(from, 0), (to, 0)], stroke);
            EmptyElement::at(at) + dash(0, if dashed { 8 } else { 14 }) + dash(14, 22)
        });
        chart.draw_series(series.points.iter().map(|p| marker(p.at, colour, p.estimated)))?;
    }
    if points().any(|point| point.estimated) {
        let key = chart.draw_series(None::<Circle<(f64, f64), u32>>)?;
        let key = key.label("estimated from exact counts");
        key.legend(|(x, y)| marker((x + 11, y), GREY, true));
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::UpperLeft)
        .label_font((FONT, 15))
        .background_style(WHITE.mix(0.85))
        .draw()?;
    if let Some(caveat) = figure.caveat {
        let style = TextStyle::from((FONT, 18)).pos(Pos::new(HPos::Center, VPos::Top));
        page.draw_text(caveat, &style, (SIZE.0 as i32 / 2, SIZE.1 as i32))?;
    }
    page.present()?;
    drop((chart, area, page));
    Ok(text)
}

/// A dot, which is hollow for an estimate.
fn marker<C, B: DrawingBackend>(
    at: C,
    colour: RGBColor,
    hollow: bool,
) -> ComposedElement<C, B, Dot, Dot> {
    let core = if hollow { WHITE } else { colour };
    let dot = |radius, colour: RGBColor| Circle::new((0, 0), radius, colour.filled());
    EmptyElement::at(at) + dot(if hollow { 5 } else { 3 }, colour) + dot(3, core)
}

fn tick(value: f64) -> String {
    match value {
        1e9.. => format!("{} G", (value / 1e9).round()),
        1e6.. => format!("{} M", (value / 1e6).round()),
        1e4.. => format!("{} k", (value / 1e3).round()),
        _ => ((value * 1e6).round() / 1e6).to_string(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::figures;
    use crate::measure::tests::smallest;

    #[test]
    fn every_figure_names_its_curves_and_owns_up_to_estimates() {
        let (tables, results) = smallest();
        for figure in figures::all(&tables, &results) {
            let text = svg(&figure).unwrap();
            assert!(figure.series.iter().all(|s| !s.points.is_empty() && text.contains(&s.name)));
            let estimates = figure.series.iter().flat_map(|s| &s.points).any(|p| p.estimated);
            assert_eq!(text.contains("estimated"), estimates, "{}", figure.file);
        }
    }

    #[test]
    fn the_headline_in_the_manual_has_the_caveat_that_is_drawn() {
        let (tables, results) = smallest();
        let drawn = svg(&figures::all(&tables, &results)[0]).unwrap();
        let caveat = &drawn[drawn.rfind("<text").unwrap()..];
        assert!(caveat.contains("other hardware"));
        let manual = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/tables/headline.svg");
        let manual = std::fs::read_to_string(manual).unwrap();
        assert!(manual.ends_with(caveat), "{caveat}");
        assert_eq!(manual.lines().next(), drawn.lines().next());
    }
}
