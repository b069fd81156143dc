package io.afterimage.jpa.internal.eclipselink;

import io.afterimage.jpa.internal.CachedTable;
import io.afterimage.jpa.internal.UnitCache;
import java.lang.invoke.MethodType;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.eclipse.persistence.descriptors.ClassDescriptor;
import org.eclipse.persistence.internal.helper.DatabaseField;
import org.eclipse.persistence.internal.helper.DatabaseTable;
import org.eclipse.persistence.internal.sessions.AbstractSession;
import org.eclipse.persistence.mappings.AggregateCollectionMapping;
import org.eclipse.persistence.mappings.DatabaseMapping;
import org.eclipse.persistence.mappings.DirectCollectionMapping;
import org.eclipse.persistence.mappings.ManyToManyMapping;
import org.eclipse.persistence.mappings.OneToManyMapping;
import org.eclipse.persistence.mappings.OneToOneMapping;
import org.eclipse.persistence.mappings.RelationTableMechanism;
import org.eclipse.persistence.sessions.DatabaseRecord;
import org.eclipse.persistence.sessions.DatabaseSession;
import org.eclipse.persistence.sessions.IdentityMapAccessor;

/** Finds the tables that each cached entity was read from. EclipseLink keeps an entity's collections with it. */
public final class EclipseLinkCache {
    private final DatabaseSession session;
    private final List<CachedTable> cached = new ArrayList<>();

    public EclipseLinkCache(DatabaseSession session) {
        this.session = session;
        for (ClassDescriptor entity : Set.copyOf(session.getDescriptors().values())) {
            if (!entity.isDescriptorTypeAggregate() && !entity.isDescriptorForInterface()) {
                entity.getTables().forEach(table -> addOwn(entity, table));
                entity.getMappings().forEach(mapping -> addRelated(entity, mapping));
            }
        }
    }

    public UnitCache following(String resource) {
        return new UnitCache(resource, cached, () -> {
            cache().invalidateAll();
            cache().clearQueryCache();
        });
    }

    private IdentityMapAccessor cache() {
        return session.getIdentityMapAccessor();
    }

    /** A secondary table, or a subclass's, has its own names for the id's columns. */
    private void addOwn(ClassDescriptor entity, DatabaseTable table) {
        Map<DatabaseField, DatabaseField> columns = new HashMap<>();
        entity.getAdditionalTablePrimaryKeyFields()
                .getOrDefault(table, Map.of())
                .forEach((one, other) -> {
                    columns.put(one, other);
                    columns.put(other, one);
                });
        for (DatabaseField id : entity.getPrimaryKeyFields()) {
            if (table.equals(id.getTable())) {
                columns.put(id, id);
            }
        }
        add(entity, table, columns);
    }

    /** The tables whose rows say what is in one of the entity's collections or inverse relations. */
    private void addRelated(ClassDescriptor entity, DatabaseMapping mapping) {
        ClassDescriptor target = mapping.getReferenceDescriptor();
        if (mapping instanceof DirectCollectionMapping values) {
            add(entity, values.getReferenceTable(), pairs(values.getSourceKeyFields(), values.getReferenceKeyFields()));
        } else if (mapping instanceof ManyToManyMapping joined) {
            addJoinTable(entity, joined.getRelationTableMechanism());
        } else if (mapping instanceof OneToOneMapping one && one.hasRelationTable()) {
            addJoinTable(entity, one.getRelationTableMechanism());
        } else if (target == null) {
            return;
        } else if (mapping.isAggregateObjectMapping()) {
            target.getMappings().forEach(inner -> addRelated(entity, inner));
        } else if (mapping instanceof AggregateCollectionMapping parts) {
            addChildren(entity, target, pairs(parts.getSourceKeyFields(), parts.getTargetForeignKeyFields()));
        } else if (mapping instanceof OneToManyMapping children) {
            addChildren(entity, target, children.getSourceKeysToTargetForeignKeys());
        } else if (mapping.isCollectionMapping()
                || (mapping instanceof OneToOneMapping one && !one.isForeignKeyRelationship())) {
            addChildren(entity, target, Map.of());
        }
    }

    private void addJoinTable(ClassDescriptor entity, RelationTableMechanism join) {
        add(entity, join.getRelationTable(), pairs(join.getSourceKeyFields(), join.getSourceRelationKeyFields()));
    }

    private void addChildren(ClassDescriptor entity, ClassDescriptor child, Map<DatabaseField, DatabaseField> columns) {
        child.getTables().forEach(table -> add(entity, table, columns));
    }

    private static Map<DatabaseField, DatabaseField> pairs(List<DatabaseField> ids, List<DatabaseField> columns) {
        Map<DatabaseField, DatabaseField> pairs = new HashMap<>();
        for (int i = 0; i < ids.size(); i++) {
            pairs.put(ids.get(i), columns.get(i));
        }
        return pairs;
    }

    /** The map leads from each field of the entity's id to the table's column that holds it. */
    private void add(ClassDescriptor entity, DatabaseTable table, Map<DatabaseField, DatabaseField> columns) {
        Class<?> type = entity.getJavaClass();
        Runnable evictAll = () -> {
            cache().invalidateClass(type);
            cache().invalidateQueryCache(type);
        };
        List<DatabaseField> id = entity.getPrimaryKeyFields();
        List<CachedTable.Column> key = new ArrayList<>();
        for (int i = 0; i < id.size(); i++) {
            DatabaseField column = columns.get(id.get(i));
            if (column == null || !table.equals(column.getTable())) {
                cached.add(CachedTable.whole(table.getName(), evictAll));
                return;
            }
            Class<?> held =
                    entity.getObjectBuilder().getPrimaryKeyClassifications().get(i);
            key.add(new CachedTable.Column(
                    column.getName(),
                    held == null ? null : MethodType.methodType(held).wrap().returnType()));
        }
        cached.add(new CachedTable(table.getName(), key, values -> evict(entity, values), evictAll));
    }

    private void evict(ClassDescriptor entity, List<Object> values) {
        DatabaseRecord row = new DatabaseRecord();
        for (int i = 0; i < values.size(); i++) {
            row.put(entity.getPrimaryKeyFields().get(i), values.get(i));
        }
        Object id = entity.getObjectBuilder().extractPrimaryKeyFromRow(row, (AbstractSession) session);
        cache().invalidateObject(id, entity.getJavaClass());
        cache().invalidateQueryCache(entity.getJavaClass());
    }
}
