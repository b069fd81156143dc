package io.afterimage.jpa.internal.hibernate;

import io.afterimage.internal.Bypass;
import io.afterimage.internal.NamedResource;
import io.afterimage.internal.Registry;
import io.afterimage.jpa.internal.UnitCache;
import javax.sql.DataSource;
import org.hibernate.SessionFactory;
import org.hibernate.SessionFactoryObserver;
import org.hibernate.boot.Metadata;
import org.hibernate.boot.spi.BootstrapContext;
import org.hibernate.engine.jdbc.connections.spi.ConnectionProvider;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.event.service.spi.EventListenerRegistry;
import org.hibernate.event.spi.EventType;
import org.hibernate.integrator.spi.Integrator;
import org.hibernate.mapping.Table;
import org.hibernate.service.spi.SessionFactoryServiceRegistry;
import org.jspecify.annotations.Nullable;

/** Hibernate finds this as a service, for every persistence unit that can see it. */
public final class HibernateIntegrator implements Integrator {

    @Override
    public void integrate(Metadata metadata, BootstrapContext context, SessionFactoryImplementor factory) {
        NamedResource resource = resourceOf(factory);
        if (resource == null) {
            warnOfWrites(factory);
            return;
        }
        for (Table table : metadata.collectTableMappings()) {
            // Only an id generator gives its table a first row. Undoing a write to it would hand out the same ids
            // again.
            if (!table.getInitCommands(factory.getSqlStringGenerationContext()).isEmpty()) {
                resource.leaveUnrecorded((table.getSchema() == null ? "" : table.getSchema() + ".") + table.getName());
            }
        }
        factory.addObserver(new Life(resource.resourceName()));
    }

    private static @Nullable NamedResource resourceOf(SessionFactoryImplementor factory) {
        ConnectionProvider connections = factory.getServiceRegistry().getService(ConnectionProvider.class);
        return connections != null && connections.isUnwrappableAs(DataSource.class)
                ? Bypass.resourceOf(connections.unwrap(DataSource.class))
                : null;
    }

    private static void warnOfWrites(SessionFactoryImplementor factory) {
        Bypass unit = new Bypass("Persistence unit "
                + factory.getProperties().getOrDefault("hibernate.persistenceUnitName", "of Hibernate"));
        EventListenerRegistry events = factory.getEventEngine().getListenerRegistry();
        events.appendListeners(EventType.PRE_INSERT, event -> noVeto(unit));
        events.appendListeners(EventType.PRE_UPDATE, event -> noVeto(unit));
        events.appendListeners(EventType.PRE_DELETE, event -> noVeto(unit));
        events.appendListeners(EventType.PRE_COLLECTION_UPDATE, event -> unit.noteUse());
    }

    private static boolean noVeto(Bypass unit) {
        unit.noteUse();
        return false;
    }

    @Override
    public void disintegrate(SessionFactoryImplementor factory, SessionFactoryServiceRegistry services) {}

    /** The mappings are complete only when the factory is. */
    private static final class Life implements SessionFactoryObserver {
        private static final long serialVersionUID = 1L;

        private final String resource;
        private transient volatile @Nullable UnitCache cache;

        Life(String resource) {
            this.resource = resource;
        }

        @Override
        public void sessionFactoryCreated(SessionFactory factory) {
            UnitCache made = new HibernateCache((SessionFactoryImplementor) factory).following(resource);
            cache = made;
            Registry.addListener(made);
        }

        @Override
        public void sessionFactoryClosing(SessionFactory factory) {
            UnitCache made = cache;
            if (made != null) {
                Registry.removeListener(made);
            }
        }
    }
}
