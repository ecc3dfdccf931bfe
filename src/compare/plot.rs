//! Log-scale line plots as SVG.

use plotters::prelude::*;

use crate::error::{Error, Result};

/// Okabe and Ito's colours, which stay apart for colour-blind readers.
const COLOURS: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(230, 159, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(213, 94, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
    RGBColor(153, 153, 153),
];

pub(super) struct Series {
    pub(super) name: String,
    pub(super) points: Vec<(u32, f64)>,
}

pub(super) struct Axes<'a> {
    pub(super) x: &'a str,
    pub(super) y: &'a str,
    pub(super) write_y: &'a dyn Fn(f64) -> String,
}

/// The plot of `series`, or nothing if they have no points.
pub(super) fn plot(axes: &Axes<'_>, series: &[Series]) -> Result<String> {
    let points = || series.iter().flat_map(|series| &series.points);
    let (Some(left), Some(right)) =
        (points().map(|point| point.0).min(), points().map(|point| point.0).max())
    else {
        return Ok(String::new());
    };
    let decades = || points().map(|point| point.1.max(1e-9).log10());
    let bottom = 10_f64.powf(decades().fold(f64::MAX, f64::min).floor());
    let top = 10_f64.powf(decades().fold(f64::MIN, f64::max).floor() + 1.0);
    let mut svg = String::new();
    let mut draw = || -> Result<(), Box<dyn std::error::Error>> {
        let area = SVGBackend::with_string(&mut svg, (640, 420)).into_drawing_area();
        area.fill(&WHITE)?;
        let mut chart = ChartBuilder::on(&area)
            .margin(14)
            .x_label_area_size(44)
            .y_label_area_size(96)
            .build_cartesian_2d(left.saturating_sub(1)..right + 1, (bottom..top).log_scale())?;
        chart
            .configure_mesh()
            .light_line_style(TRANSPARENT)
            .bold_line_style(BLACK.mix(0.1))
            .label_style(("sans-serif", 15))
            .x_desc(axes.x)
            .y_desc(axes.y)
            .y_label_formatter(&|&value| (axes.write_y)(value))
            .draw()?;
        for (series, &colour) in series.iter().zip(COLOURS.iter().cycle()) {
            let line =
                LineSeries::new(series.points.iter().copied(), colour.filled().stroke_width(2))
                    .point_size(2);
            let key = move |(x, y)| PathElement::new([(x, y), (x + 18, y)], colour.stroke_width(3));
            chart.draw_series(line)?.label(&series.name).legend(key);
        }
        chart
            .configure_series_labels()
            .position(SeriesLabelPosition::UpperLeft)
            .label_font(("sans-serif", 14))
            .background_style(WHITE.mix(0.85))
            .draw()?;
        Ok(area.present()?)
    };
    draw().map_err(|cause| Error::invalid(format!("cannot draw a plot: {cause}")))?;
    Ok(svg)
}
