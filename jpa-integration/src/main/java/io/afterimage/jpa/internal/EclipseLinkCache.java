package io.afterimage.jpa.internal;

import io.afterimage.TransactionStatus;
import io.afterimage.internal.RestoredKeys;
import io.afterimage.internal.RuntimeListener;
import io.afterimage.internal.Transaction;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.eclipse.persistence.descriptors.ClassDescriptor;
import org.eclipse.persistence.internal.helper.DatabaseField;
import org.eclipse.persistence.internal.helper.DatabaseTable;
import org.eclipse.persistence.mappings.DatabaseMapping;
import org.eclipse.persistence.mappings.DirectCollectionMapping;
import org.eclipse.persistence.mappings.ManyToManyMapping;
import org.eclipse.persistence.mappings.OneToOneMapping;
import org.eclipse.persistence.mappings.foundation.AbstractDirectMapping;
import org.eclipse.persistence.sessions.DatabaseSession;
import org.eclipse.persistence.sessions.IdentityMapAccessor;
import org.jspecify.annotations.Nullable;

/** Evicts from one unit's shared cache what an undo has changed behind it. In doubt it evicts more. Thread-safe. */
public final class EclipseLinkCache implements RuntimeListener {

    /** A key of any other type would match nothing, silently, so its whole class is evicted instead. */
    private static final Map<Class<?>, Function<String, Object>> KEY_TYPES = Map.of(
            Long.class, Long::valueOf,
            long.class, Long::valueOf,
            Integer.class, Integer::valueOf,
            int.class, Integer::valueOf,
            BigInteger.class, BigInteger::new);

    private final DatabaseSession session;
    private final String resource;

    public EclipseLinkCache(DatabaseSession session, String resource) {
        this.session = session;
        this.resource = resource;
    }

    @Override
    public void rowsRestored(String restored, List<RestoredKeys> tables) {
        if (!restored.equals(resource)) {
            return;
        }
        for (ClassDescriptor descriptor : session.getDescriptors().values()) {
            if (!descriptor.isDescriptorTypeAggregate()) {
                tables.forEach(rows -> evict(descriptor, rows));
            }
        }
        cache().clearQueryCache();
    }

    @Override
    public void anythingRestored(String restored) {
        if (restored.equals(resource)) {
            evictAll();
        }
    }

    /** JPA has taken an unknown outcome for a rollback, and kept what a commit would have replaced. */
    @Override
    public void completed(Transaction transaction, TransactionStatus outcome) {
        if (outcome == TransactionStatus.UNKNOWN) {
            evictAll();
        }
    }

    private void evictAll() {
        cache().invalidateAll();
        cache().clearQueryCache();
    }

    private IdentityMapAccessor cache() {
        return session.getIdentityMapAccessor();
    }

    private void evict(ClassDescriptor descriptor, RestoredKeys rows) {
        if (holdsRowsOf(descriptor, rows.table())) {
            cache().invalidateClass(descriptor.getJavaClass());
        } else if (isStoredIn(descriptor, rows.table())) {
            List<Object> ids = idsOf(descriptor, rows);
            if (ids == null) {
                cache().invalidateClass(descriptor.getJavaClass());
            } else {
                ids.forEach(id -> cache().invalidateObject(id, descriptor.getJavaClass()));
            }
        }
    }

    private static boolean isStoredIn(@Nullable ClassDescriptor descriptor, String table) {
        return descriptor != null && descriptor.getTables().stream().anyMatch(own -> isNamed(own, table));
    }

    /** Whether the table's rows say what is in one of the entity's collections or inverse relations. */
    private static boolean holdsRowsOf(ClassDescriptor descriptor, String table) {
        for (DatabaseMapping mapping : descriptor.getMappings()) {
            ClassDescriptor target = mapping.getReferenceDescriptor();
            boolean holds;
            if (mapping instanceof DirectCollectionMapping values) {
                holds = isNamed(values.getReferenceTable(), table);
            } else if (mapping instanceof ManyToManyMapping joined) {
                holds = isNamed(joined.getRelationTable(), table);
            } else if (mapping instanceof OneToOneMapping one) {
                holds = one.hasRelationTable()
                        ? isNamed(one.getRelationTable(), table)
                        : !one.isForeignKeyRelationship() && isStoredIn(target, table);
            } else if (mapping.isAggregateObjectMapping()) {
                holds = holdsRowsOf(target, table);
            } else {
                holds = mapping.isCollectionMapping() && isStoredIn(target, table);
            }
            if (holds) {
                return true;
            }
        }
        return false;
    }

    /** Null unless each row's id can be made exactly as the cache holds it. */
    private static @Nullable List<Object> idsOf(ClassDescriptor descriptor, RestoredKeys rows) {
        List<DatabaseField> key = descriptor.getPrimaryKeyFields();
        if (key.size() != 1
                || rows.keyColumns().size() != 1
                || !isNamed(key.get(0).getTable(), rows.table())
                || !key.get(0).getName().equalsIgnoreCase(rows.keyColumns().get(0))) {
            return null;
        }
        Function<String, Object> reader =
                descriptor.getObjectBuilder().getMappingForField(key.get(0)) instanceof AbstractDirectMapping id
                                && !id.hasConverter()
                        ? KEY_TYPES.get(id.getAttributeClassification())
                        : null;
        if (reader == null) {
            return null;
        }
        List<Object> ids = new ArrayList<>();
        try {
            rows.keys().forEach(row -> ids.add(reader.apply(row.get(0))));
        } catch (NumberFormatException e) {
            return null;
        }
        return ids;
    }

    private static boolean isNamed(@Nullable DatabaseTable table, String name) {
        return table != null && table.getName().equalsIgnoreCase(name);
    }
}
