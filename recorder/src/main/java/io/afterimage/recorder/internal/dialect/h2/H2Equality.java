package io.afterimage.recorder.internal.dialect.h2;

import com.google.protobuf.ByteString;
import io.afterimage.recorder.internal.catalog.KeyValues;
import io.afterimage.recorder.internal.model.Column;
import java.text.Collator;
import java.time.Duration;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** H2 compares values in Java, so the same rules can be applied here. Thread-safe. */
final class H2Equality {
    private static final Set<String> NUMBERS = Set.of("NUMERIC", "DECFLOAT");
    private static final Set<String> STRINGS = Set.of("CHARACTER", "CHARACTER VARYING", "VARCHAR_IGNORECASE");
    private static final List<String> STRENGTHS = List.of("PRIMARY", "SECONDARY", "TERTIARY", "IDENTICAL");

    private final @Nullable Collator collator;

    /** From the database's setting, such as {@code ENGLISH STRENGTH PRIMARY}. */
    H2Equality(@Nullable String collation) {
        if (collation == null || collation.startsWith("OFF") || collation.startsWith("CHARSET")) {
            collator = null;
            return;
        }
        String[] words = collation.split(" ", -1);
        String name = words[0].replaceFirst("^(DEFAULT|ICU4J)_", "");
        Locale locale = Arrays.stream(Collator.getAvailableLocales())
                .filter(known -> known.toString().equalsIgnoreCase(name)
                        || known.getDisplayLanguage(Locale.ENGLISH).equalsIgnoreCase(name.split("_", -1)[0]))
                .min(Comparator.comparing(Locale::toString))
                .orElse(Locale.ROOT);
        collator = Collator.getInstance(locale);
        int strength = STRENGTHS.indexOf(words[words.length - 1]);
        collator.setStrength(strength < 0 ? Collator.TERTIARY : strength);
    }

    Column.Equality of(String type) {
        if (NUMBERS.contains(type)) {
            return Column.Equality.NUMBER;
        }
        boolean byImage = STRINGS.contains(type)
                ? type.equals("CHARACTER VARYING") && collator == null
                : !type.endsWith("ZONE")
                        && !type.endsWith("OBJECT")
                        && !type.equals("JSON")
                        && !type.equals("GEOMETRY")
                        && !H2Values.isNested(type);
        return byImage ? Column.Equality.IMAGE : Column.Equality.DIALECT;
    }

    @Nullable
    ByteString comparable(Column column, @Nullable ByteString value) {
        String type = column.baseType();
        if (value == null || (!STRINGS.contains(type) && !type.endsWith("ZONE"))) {
            return KeyValues.simplified(column, value);
        }
        String text = H2Values.decode(value);
        if (type.endsWith("ZONE")) {
            return ByteString.copyFromUtf8(instant(text));
        }
        if (type.equals("CHARACTER")) {
            text = text.replaceFirst("(?<! ) +$", "");
        } else if (type.equals("VARCHAR_IGNORECASE")) {
            text = text.toUpperCase(Locale.ROOT).toLowerCase(Locale.ROOT);
        }
        return collator == null
                ? H2Values.encode(text)
                : ByteString.copyFrom(collator.getCollationKey(text).toByteArray());
    }

    /** A time, with or without a date, as the time since a fixed moment. */
    private static String instant(String text) {
        int space = text.indexOf(' ');
        int offset = Math.max(text.lastIndexOf('+'), text.lastIndexOf('-'));
        long day = 0;
        if (space > 0) {
            day = LocalDate.of(
                            Integer.parseInt(text.substring(0, space - 6)),
                            Integer.parseInt(text.substring(space - 5, space - 3)),
                            Integer.parseInt(text.substring(space - 2, space)))
                    .toEpochDay();
        }
        LocalTime time = LocalTime.parse(text.substring(space + 1, offset));
        return Duration.ofDays(day)
                .plusNanos(time.toNanoOfDay())
                .minusSeconds(ZoneOffset.of(text.substring(offset)).getTotalSeconds())
                .toString();
    }
}
