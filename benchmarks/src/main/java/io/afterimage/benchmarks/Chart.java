package io.afterimage.benchmarks;

import io.afterimage.testsupport.Database;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Draws the throughput of the coordinated engines as an SVG file, one panel for each database. */
final class Chart {
    private static final List<Scenario> SHOWN =
            List.of(Scenario.UNIFORM16, Scenario.HOT16, Scenario.ROLLBACK16, Scenario.LIBERTY);
    private static final Map<String, String> COLOURS =
            Map.of(Report.OURS, "#2563eb", Report.XA, "#94a3b8", Report.SEATA, "#cbd5e1");
    private static final int PANEL = 440;
    private static final int LONGEST_BAR = 290;
    private static final int LINE = 20;

    private Chart() {}

    static String of(Report report) {
        StringBuilder shapes = new StringBuilder();
        int left = 16;
        int bottom = 0;
        for (Database database : report.databases()) {
            int y = 28;
            shapes.append(text(
                    left, y, "700", (database.isPostgresql() ? "PostgreSQL" : "MariaDB") + ", transactions a second"));
            for (Scenario scenario : SHOWN) {
                List<Measurement> bars = Report.ENGINES.stream()
                        .filter(COLOURS::containsKey)
                        .flatMap(engine -> report.find(database, scenario, engine).stream())
                        .toList();
                if (!bars.isEmpty()) {
                    y = group(shapes, left, y + LINE + 10, bars);
                }
            }
            bottom = Math.max(bottom, y + LINE);
            left += PANEL;
        }
        return """
                <svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" font-family="sans-serif" font-size="13" fill="#0f172a">
                <rect width="100%%" height="100%%" fill="#fff"/>
                %s</svg>
                """.formatted(left, bottom, shapes);
    }

    /** Returns where it ends. */
    private static int group(StringBuilder shapes, int left, int top, List<Measurement> bars) {
        double most = bars.stream().mapToDouble(Measurement::perSecond).max().orElse(1);
        shapes.append(text(left, top, "600", bars.get(0).scenario().title));
        int y = top;
        for (Measurement bar : bars) {
            y += LINE;
            int width = (int) (LONGEST_BAR * bar.perSecond() / most);
            shapes.append(text(left, y, "400", bar.engine()))
                    .append("<rect x=\"%d\" y=\"%d\" width=\"%d\" height=\"14\" fill=\"%s\"/>\n"
                            .formatted(left + 80, y - 12, width, COLOURS.get(bar.engine())))
                    .append(text(left + 86 + width, y, "400", String.format(Locale.ROOT, "%,.0f", bar.perSecond())));
        }
        return y;
    }

    private static String text(int x, int y, String weight, String text) {
        return "<text x=\"%d\" y=\"%d\" font-weight=\"%s\">%s</text>\n".formatted(x, y, weight, text);
    }
}
