package dev.confirmd.app.cli;

import static java.util.stream.Collectors.joining;

import com.google.common.xml.XmlEscapers;
import com.google.errorprone.annotations.FormatMethod;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** A line chart with both axes from zero, as SVG that needs no script, font or style sheet. */
record Chart(String title, String subtitle, String xLabel, String yLabel, List<Line> lines) {
  private static final int WIDTH = 760;
  private static final int LEFT = 70;
  private static final int RIGHT = 730;
  private static final int TOP = 120;
  private static final int BOTTOM = 420;

  /** Two colour-blind-safe colours from Okabe and Ito's palette, and a grey. */
  private static final List<String> COLOURS = List.of("#0072b2", "#d55e00", "#777777");

  /** How a line is drawn. */
  enum Look {
    PLAIN,
    /** With a dot at each point, and the area under it tinted. */
    REGION,
    DASHED
  }

  record Point(double x, double y) {}

  record Line(String label, Look look, List<Point> points) {}

  /** From zero to a round number, in at most ten round steps. */
  private record Axis(BigDecimal step, int steps) {
    static Axis covering(double max) {
      double top = Math.max(max, 1);
      int exponent = (int) Math.floor(Math.log10(top / 10));
      BigDecimal step =
          Stream.of(1, 2, 5, 10)
              .map(digit -> BigDecimal.valueOf(digit).scaleByPowerOfTen(Math.max(0, exponent)))
              .filter(each -> each.doubleValue() * 10 >= top)
              .findFirst()
              .orElseThrow();
      return new Axis(step, (int) Math.ceil(top / step.doubleValue()));
    }

    String label(int tick) {
      return step.multiply(BigDecimal.valueOf(tick)).toPlainString();
    }

    double place(double value, int from, int to) {
      return from + (to - from) * value / (step.doubleValue() * steps);
    }
  }

  String toSvg() {
    Axis x =
        Axis.covering(
            lines.stream()
                .flatMap(line -> line.points().stream())
                .mapToDouble(Point::x)
                .max()
                .orElseThrow());
    Axis y =
        Axis.covering(
            lines.stream()
                .flatMap(line -> line.points().stream())
                .mapToDouble(Point::y)
                .max()
                .orElseThrow());
    List<String> svg = new ArrayList<>();
    svg.add(
        format(
            "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 %d 475' width='%1$d' height='475' font-family='sans-serif' font-size='13' fill='#222' role='img'>",
            WIDTH));
    svg.add("<title>" + escaped(title) + "</title>");
    svg.add("<rect width='100%' height='100%' fill='#fff'/>");
    svg.add(text(LEFT, 26, "font-size='17' font-weight='bold'", title));
    svg.add(text(LEFT, 46, "fill='#555'", subtitle));
    for (int tick = 0; tick <= y.steps(); tick++) {
      double at = BOTTOM + (TOP - BOTTOM) * (double) tick / y.steps();
      svg.add(
          format(
              "<path d='M%d %.1fH%d' stroke='%s'/>",
              LEFT, at, RIGHT, tick == 0 ? "#222" : "#e4e4e4"));
      svg.add(text(LEFT - 8, at + 4, "text-anchor='end'", y.label(tick)));
    }
    for (int tick = 0; tick <= x.steps(); tick++) {
      double at = LEFT + (RIGHT - LEFT) * (double) tick / x.steps();
      svg.add(format("<path d='M%.1f %dv5' stroke='#222'/>", at, BOTTOM));
      svg.add(text(at, BOTTOM + 20, "text-anchor='middle'", x.label(tick)));
    }
    svg.add(text((LEFT + RIGHT) / 2.0, BOTTOM + 44, "text-anchor='middle'", xLabel));
    svg.add(
        text(-(TOP + BOTTOM) / 2.0, 20, "text-anchor='middle' transform='rotate(-90)'", yLabel));
    for (int i = 0; i < lines.size(); i++) {
      svg.addAll(draw(lines.get(i), i, x, y));
    }
    return String.join("\n", svg) + "\n</svg>\n";
  }

  private static List<String> draw(Line line, int number, Axis x, Axis y) {
    String colour = COLOURS.get(number);
    String stroke =
        "fill='none' stroke='"
            + colour
            + "' stroke-width='2'"
            + (line.look() == Look.DASHED ? " stroke-dasharray='6 4'" : "");
    List<Point> placed =
        line.points().stream()
            .map(
                point ->
                    new Point(x.place(point.x(), LEFT, RIGHT), y.place(point.y(), BOTTOM, TOP)))
            .toList();
    String path =
        placed.stream()
            .map(point -> format("%.1f %.1f", point.x(), point.y()))
            .collect(joining("L", "M", ""));
    List<String> svg = new ArrayList<>();
    if (line.look() == Look.REGION) {
      svg.add(
          format(
              "<path d='%sV%dH%.1fZ' fill='%s' fill-opacity='0.12'/>",
              path, BOTTOM, placed.get(0).x(), colour));
      placed.forEach(
          point ->
              svg.add(
                  format(
                      "<circle cx='%.1f' cy='%.1f' r='%d' fill='%s'/>",
                      point.x(), point.y(), placed.size() > 60 ? 1 : 3, colour)));
    }
    svg.add("<path d='" + path + "' " + stroke + "/>");
    svg.add(format("<path d='M%d %dh24' %s/>", LEFT, 66 + 17 * number, stroke));
    svg.add(text(LEFT + 32, 70 + 17 * number, "", line.label()));
    return svg;
  }

  private static String text(double x, double y, String attributes, String words) {
    return format("<text x='%.1f' y='%.1f' %s>%s</text>", x, y, attributes, escaped(words));
  }

  private static String escaped(String words) {
    return XmlEscapers.xmlContentEscaper().escape(words);
  }

  @FormatMethod
  private static String format(String pattern, Object... values) {
    return String.format(Locale.ROOT, pattern, values);
  }
}
