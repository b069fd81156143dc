package io.afterimage.cdi.internal;

import jakarta.json.JsonArray;
import jakarta.json.JsonValue;
import jakarta.json.bind.Jsonb;
import jakarta.json.bind.JsonbBuilder;
import jakarta.json.bind.annotation.JsonbTypeInfo;
import java.lang.reflect.GenericArrayType;
import java.lang.reflect.Modifier;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A step's values as JSON, through the server's JSON Binding. They are read back only into the declared types. */
final class StepJson {
    private static final Set<Class<?>> CONTAINERS =
            Set.of(Collection.class, List.class, Set.class, Map.class, SortedSet.class, SortedMap.class);

    private final Jsonb jsonb = JsonbBuilder.create();

    /** Throws {@link IllegalArgumentException} for a type that does not say what to make of a JSON value. */
    static void requireReadable(Type type) {
        if (type instanceof ParameterizedType generic) {
            requireConcrete((Class<?>) generic.getRawType());
            Stream.of(generic.getActualTypeArguments()).forEach(StepJson::requireReadable);
        } else if (type instanceof GenericArrayType array) {
            requireReadable(array.getGenericComponentType());
        } else if (type instanceof Class<?> array && array.isArray()) {
            requireReadable(array.getComponentType());
        } else if (type instanceof Class<?> plain && plain.getTypeParameters().length == 0) {
            requireConcrete(plain);
        } else {
            throw unreadable(type);
        }
    }

    private static void requireConcrete(Class<?> type) {
        boolean open = type == Object.class
                || (Modifier.isAbstract(type.getModifiers()) && !type.isPrimitive() && !type.isEnum());
        boolean known = CONTAINERS.contains(type)
                || type == ZoneId.class
                || JsonValue.class.isAssignableFrom(type)
                || type.isAnnotationPresent(JsonbTypeInfo.class);
        if (open && !known) {
            throw unreadable(type);
        }
    }

    private static IllegalArgumentException unreadable(Type type) {
        return new IllegalArgumentException("phase two needs a " + type.getTypeName()
                + ", which cannot be read back from JSON; declare a concrete type, such as a record");
    }

    String writeAll(List<Type> types, @Nullable Object[] values) {
        return IntStream.range(0, types.size())
                .mapToObj(index -> write(types.get(index), values[index]))
                .collect(Collectors.joining(",", "[", "]"));
    }

    /** Reads it back at once, so that a value which would be lost fails the try and not the rollback. */
    String write(Type type, @Nullable Object value) {
        String json;
        boolean intact;
        try {
            json = toJson(type, value);
            intact = !hidesItsFields(value, json) && hasSameCharacters(json, toJson(type, read(type, json)));
        } catch (RuntimeException e) {
            throw new IllegalArgumentException(lost(type), e);
        }
        if (!intact) {
            throw new IllegalArgumentException(lost(type));
        }
        return json;
    }

    private String toJson(Type type, @Nullable Object value) {
        return value == null ? "null" : jsonb.toJson(value, type);
    }

    private static boolean hidesItsFields(@Nullable Object value, String json) {
        return value != null
                && json.equals("{}")
                && !(value instanceof Map)
                && !(value instanceof Record)
                && value.getClass().getFields().length == 0
                && Stream.of(value.getClass().getMethods())
                        .noneMatch(method -> method.getName().startsWith("set"));
    }

    /** The members of a set or a map may come back in another order. */
    private static boolean hasSameCharacters(String one, String other) {
        return one.equals(other)
                || Arrays.equals(
                        one.chars().sorted().toArray(), other.chars().sorted().toArray());
    }

    private static String lost(Type type) {
        return "A " + type.getTypeName() + " does not come back from JSON as it was, so phase two could not rely on it."
                + " Use a public record, or a class with a getter and a setter for each property.";
    }

    List<@Nullable Object> readAll(List<Type> types, String json) {
        JsonArray stored = jsonb.fromJson(json, JsonArray.class);
        List<@Nullable Object> values = new ArrayList<>();
        for (int i = 0; i < types.size(); i++) {
            // A parameter that was added since the step ran is null.
            values.add(i < stored.size() ? read(types.get(i), stored.get(i).toString()) : null);
        }
        return values;
    }

    @Nullable
    Object read(Type type, @Nullable String json) {
        if (json == null || json.equals("null")) {
            return type instanceof ParameterizedType generic && generic.getRawType() == Optional.class
                    ? Optional.empty()
                    : null;
        }
        return jsonb.fromJson(json, type);
    }
}
