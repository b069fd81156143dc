package io.afterimage.jpa.internal.hibernate;

import io.afterimage.jpa.internal.CachedTable;
import io.afterimage.jpa.internal.UnitCache;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.hibernate.cache.spi.CacheImplementor;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.engine.spi.SessionImplementor;
import org.hibernate.event.service.spi.EventListenerRegistry;
import org.hibernate.event.spi.EventType;
import org.hibernate.event.spi.InitializeCollectionEvent;
import org.hibernate.event.spi.PostLoadEvent;
import org.hibernate.metamodel.mapping.BasicValuedModelPart;
import org.hibernate.metamodel.mapping.CompositeIdentifierMapping;
import org.hibernate.metamodel.mapping.EmbeddableMappingType;
import org.hibernate.metamodel.mapping.ModelPart;
import org.hibernate.persister.collection.CollectionPersister;
import org.hibernate.persister.entity.EntityPersister;
import org.jspecify.annotations.Nullable;

/** Finds the tables that each cached entity, collection and query was read from. */
final class HibernateCache {
    private final SessionFactoryImplementor factory;
    private final CacheImplementor cache;
    private final List<CachedTable> cached = new ArrayList<>();
    private final Set<String> querySpaces = new HashSet<>();
    private final RecentUndos undos;

    HibernateCache(SessionFactoryImplementor factory) {
        this.factory = factory;
        this.cache = factory.getCache();
        this.undos = new RecentUndos(cache.getRegionFactory()::nextTimestamp);
        factory.getMappingMetamodel().forEachEntityDescriptor(this::addEntity);
        factory.getMappingMetamodel().forEachCollectionDescriptor(this::addCollection);
        if (factory.getSessionFactoryOptions().isQueryCacheEnabled()) {
            querySpaces.forEach(table -> cached.add(CachedTable.whole(table, () -> outdateQueries(table))));
        }
    }

    UnitCache following(String resource) {
        EventListenerRegistry events = factory.getEventEngine().getListenerRegistry();
        events.appendListeners(EventType.POST_LOAD, this::entityLoaded);
        events.appendListeners(EventType.INIT_COLLECTION, this::collectionLoaded);
        return new UnitCache(resource, cached, () -> {
            undos.everything();
            cache.evictAllRegions();
        });
    }

    private void entityLoaded(PostLoadEvent event) {
        EntityPersister entity = event.getPersister();
        if (entity.canWriteToCache() && wasOvertaken(event.getSession(), entity.getRootEntityName(), event.getId())) {
            cache.evictEntityData(entity.getEntityName(), event.getId());
        }
    }

    private void collectionLoaded(InitializeCollectionEvent event) {
        String role = event.getCollection().getRole();
        Object owner = event.getCollection().getKey();
        if (role != null && owner != null && wasOvertaken(event.getSession(), role, owner)) {
            cache.evictCollectionData(role, owner);
        }
    }

    private boolean wasOvertaken(SessionImplementor session, String region, Object id) {
        return undos.since(session.getCacheTransactionSynchronization().getCachingTimestamp(), region, id);
    }

    private void addEntity(EntityPersister entity) {
        String name = entity.getEntityName();
        Set<String> tables = new HashSet<>(List.of(entity.getPropertySpaces()));
        querySpaces.addAll(tables);
        if (entity.hasNaturalIdCache()) {
            tables.forEach(table -> cached.add(CachedTable.whole(table, () -> cache.evictNaturalIdData(name))));
        }
        if (!entity.canWriteToCache()) {
            return;
        }
        Runnable evictAll = () -> {
            undos.all(entity.getRootEntityName());
            cache.evictEntityData(name);
        };
        Consumer<Object> evictOne = id -> {
            undos.one(entity.getRootEntityName(), id);
            cache.evictEntityData(name, id);
        };
        entity.forEachMutableTable(table -> {
            List<String> columns = new ArrayList<>();
            table.getKeyDetails().getKeyColumns().forEach(column -> columns.add(column.getColumnName()));
            add(table.getTableName(), columns, entity, evictOne, evictAll);
            tables.remove(table.getTableName());
        });
        tables.forEach(table -> cached.add(CachedTable.whole(table, evictAll)));
    }

    private void addCollection(CollectionPersister collection) {
        List<String> tables = List.of(collection.getCollectionSpaces());
        querySpaces.addAll(tables);
        if (!collection.hasCache()) {
            return;
        }
        String role = collection.getRole();
        for (String table : tables) {
            List<String> columns = new ArrayList<>();
            if (collection
                    .getAttributeMapping()
                    .getKeyDescriptor()
                    .getTargetPart()
                    .isEntityIdentifierMapping()) {
                collection.getAttributeMapping().getKeyDescriptor().visitKeySelectables((i, column) -> {
                    if (column.getContainingTableExpression().equals(table)) {
                        columns.add(column.getSelectionExpression());
                    }
                });
            }
            add(
                    table,
                    columns,
                    collection.getOwnerEntityPersister(),
                    id -> {
                        undos.one(role, id);
                        cache.evictCollectionData(role, id);
                    },
                    () -> {
                        undos.all(role);
                        cache.evictCollectionData(role);
                    });
        }
    }

    /** The columns hold the entity's id, part by part. */
    private void add(
            String table, List<String> columns, EntityPersister entity, Consumer<Object> evictOne, Runnable evictAll) {
        EmbeddableMappingType composite = entity.getIdentifierMapping() instanceof CompositeIdentifierMapping id
                ? id.getMappedIdEmbeddableTypeDescriptor()
                : null;
        List<ModelPart> parts = new ArrayList<>();
        if (composite == null) {
            parts.add(entity.getIdentifierMapping());
        } else {
            composite.forEachAttributeMapping(part -> parts.add(part));
        }
        if (parts.size() != columns.size()) {
            cached.add(CachedTable.whole(table, evictAll));
            return;
        }
        List<CachedTable.Column> key = new ArrayList<>();
        parts.forEach(part -> key.add(new CachedTable.Column(columns.get(key.size()), typeOf(part))));
        cached.add(new CachedTable(table, key, values -> evictOne.accept(idOf(composite, values)), evictAll));
    }

    private static @Nullable Class<?> typeOf(ModelPart part) {
        return part instanceof BasicValuedModelPart basic
                        && basic.getJdbcMapping().getValueConverter() == null
                ? basic.getJavaType().getJavaTypeClass()
                : null;
    }

    private Object idOf(@Nullable EmbeddableMappingType composite, List<Object> values) {
        return composite == null
                ? values.get(0)
                : composite.getRepresentationStrategy().getInstantiator().instantiate(values::toArray, factory);
    }

    /** As a commit does: a cached result that is older than its table's last change is not used. */
    private void outdateQueries(String table) {
        try (SessionImplementor session = factory.openTemporarySession()) {
            cache.getTimestampsCache().invalidate(new String[] {table}, session);
        }
    }
}
