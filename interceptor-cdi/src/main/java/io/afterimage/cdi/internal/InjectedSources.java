package io.afterimage.cdi.internal;

import io.afterimage.internal.Bypass;
import io.afterimage.internal.Registry;
import java.lang.reflect.Field;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.sql.DataSource;

/** Looks for data sources that bypass the adapter among the fields of a bean with a global transaction. */
final class InjectedSources {
    private static final ClassValue<AtomicBoolean> CHECKED = new ClassValue<>() {
        @Override
        protected AtomicBoolean computeValue(Class<?> type) {
            return new AtomicBoolean();
        }
    };

    private InjectedSources() {}

    /** Looks at one instance of each class. */
    static void check(Object bean) {
        AtomicBoolean checked = CHECKED.get(bean.getClass());
        if (checked.get() || Registry.require().currentTransaction() == null || checked.getAndSet(true)) {
            return;
        }
        for (Class<?> type = bean.getClass(); type != null; type = type.getSuperclass()) {
            for (Field field : type.getDeclaredFields()) {
                if (DataSource.class.isAssignableFrom(field.getType()) && bypasses(bean, field)) {
                    new Bypass("The data source in " + type.getName() + "." + field.getName()).noteUse();
                }
            }
        }
    }

    private static boolean bypasses(Object bean, Field field) {
        try {
            return field.trySetAccessible()
                    && field.get(bean) instanceof DataSource source
                    && Bypass.resourceOf(source) == null;
        } catch (IllegalAccessException | RuntimeException e) {
            // A warning is not worth failing the call for.
            return false;
        }
    }
}
