package io.afterimage.coordinator.internal.cli;

import com.google.gson.GsonBuilder;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import io.afterimage.coordinator.internal.util.Text;
import java.io.PrintStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Prints the API's answers so that nothing in them steers the terminal. */
final class Printer {
    private final PrintStream out;

    Printer(PrintStream out) {
        this.out = out;
    }

    static List<JsonObject> objects(JsonObject parent, String name) {
        return parent.getAsJsonArray(name).asList().stream()
                .map(JsonElement::getAsJsonObject)
                .toList();
    }

    /** The member at a dotted path. */
    static String text(JsonObject object, String path) {
        String[] steps = path.split("\\.", 2);
        JsonElement member = object.get(steps[0]);
        return steps.length == 1 ? text(member) : text(member.getAsJsonObject(), steps[1]);
    }

    private static String text(JsonElement value) {
        if (value.isJsonArray()) {
            return value.getAsJsonArray().asList().stream()
                    .map(item -> item instanceof JsonObject holder ? text(holder, "xid") : text(item))
                    .collect(Collectors.joining(","));
        }
        return value.isJsonNull() ? "" : value.getAsString();
    }

    void line(String text) {
        out.println(escaped(text));
    }

    void json(JsonElement value) {
        new GsonBuilder()
                .setPrettyPrinting()
                .serializeNulls()
                .disableHtmlEscaping()
                .create()
                .toJson(value)
                .lines()
                .forEach(this::line);
    }

    /** Each column is written {@code HEADING=path}. */
    void table(List<JsonObject> items, String... columns) {
        List<List<String>> rows = new ArrayList<>();
        rows.add(Stream.of(columns)
                .map(column -> column.substring(0, column.indexOf('=')))
                .toList());
        for (JsonObject item : items) {
            rows.add(Stream.of(columns)
                    .map(column -> text(item, column.substring(column.indexOf('=') + 1)))
                    .toList());
        }
        align(rows);
    }

    void listing(JsonObject listing, String... columns) {
        List<JsonObject> items = objects(listing, "items");
        table(items, columns);
        if (items.size() < listing.get("total").getAsLong()) {
            line(items.size() + " of " + listing.get("total") + ". --offset and --limit show others.");
        }
    }

    void facts(JsonObject object, String... labelledPaths) {
        align(Stream.of(labelledPaths)
                .map(pair -> pair.split("=", 2))
                .map(pair -> List.of(pair[0], text(object, pair[1])))
                .filter(row -> !row.get(1).isEmpty())
                .toList());
    }

    void rows(JsonObject inspection) {
        List<JsonObject> rows = objects(inspection, "rows");
        for (JsonObject row : rows) {
            line("");
            line(text(row, "table") + " (" + text(row, "key") + ")"
                    + (row.get("conflicts").getAsBoolean() ? " conflicts" : ""));
            List<List<String>> cells = new ArrayList<>(List.of(List.of(" ", "COLUMN", "BEFORE", "AFTER", "PRESENT")));
            for (JsonObject column : objects(row, "columns")) {
                cells.add(List.of(
                        column.get("conflicts").getAsBoolean() ? "!" : " ",
                        text(column, "name"),
                        value(row.get("existedBefore"), column.get("before")),
                        value(row.get("existedAfter"), column.get("after")),
                        value(row.get("existsNow"), column.get("present"))));
            }
            align(cells);
        }
        line("");
        line(rows.size() + " of " + inspection.get("totalRows") + " rows. Fingerprint: "
                + text(inspection, "fingerprint"));
    }

    /** Quoted, so that no value passes for NULL or hides its spaces. */
    private static String value(JsonElement exists, JsonElement value) {
        if (!exists.getAsBoolean()) {
            return "(no row)";
        }
        return value.isJsonNull() ? "NULL" : value.toString();
    }

    private void align(List<List<String>> rows) {
        int[] widths = new int[rows.get(0).size()];
        for (List<String> row : rows) {
            Arrays.setAll(widths, i -> Math.max(widths[i], escaped(row.get(i)).length()));
        }
        for (List<String> row : rows) {
            StringBuilder line = new StringBuilder();
            for (int i = 0; i < widths.length; i++) {
                String cell = escaped(row.get(i));
                line.append(cell).append(" ".repeat(widths[i] - cell.length() + 2));
            }
            out.println(line.toString().stripTrailing());
        }
    }

    /** As JSON escapes, which leaves JSON valid. */
    private static String escaped(String text) {
        StringBuilder escaped = new StringBuilder();
        text.codePoints()
                .mapToObj(Character::toString)
                .forEach(character -> escaped.append(
                        Text.isPlain(character) ? character : String.format("\\u%04x", (int) character.charAt(0))));
        return escaped.toString();
    }
}
