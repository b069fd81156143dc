package io.afterimage.jpa;

import io.afterimage.internal.Bypass;
import io.afterimage.internal.NamedResource;
import io.afterimage.internal.Registry;
import io.afterimage.jpa.internal.UnitCache;
import io.afterimage.jpa.internal.eclipselink.EclipseLinkCache;
import io.afterimage.jpa.internal.eclipselink.EclipseLinkUnit;
import io.afterimage.jpa.internal.eclipselink.Stopwatch;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.eclipse.persistence.queries.DatabaseQuery;
import org.eclipse.persistence.sessions.DatabaseSession;
import org.eclipse.persistence.sessions.Session;
import org.eclipse.persistence.sessions.SessionEvent;
import org.eclipse.persistence.sessions.SessionEventAdapter;
import org.jspecify.annotations.Nullable;

/**
 * Name this class in {@code eclipselink.session-event-listener}. An undo then evicts what it changed from the unit's
 * shared cache, and the unit's id tables are never undone. A unit on another kind of data source gets a warning when it
 * writes in a global transaction.
 */
public final class EclipseLinkListener extends SessionEventAdapter {
    private final Map<Session, UnitCache> caches = new ConcurrentHashMap<>();
    private volatile @Nullable Bypass bypass;

    @Override
    public void postLogin(SessionEvent event) {
        if (!(event.getSession() instanceof DatabaseSession session)) {
            return;
        }
        EclipseLinkUnit unit = new EclipseLinkUnit(session);
        NamedResource resource = unit.resource();
        if (resource == null) {
            bypass = new Bypass("Persistence unit " + unit.name());
            return;
        }
        unit.idTables().forEach(resource::leaveUnrecorded);
        caches.computeIfAbsent(session, key -> {
            UnitCache cache = new EclipseLinkCache(session).following(resource.resourceName());
            Registry.addListener(cache);
            return cache;
        });
    }

    @Override
    public void preExecuteQuery(SessionEvent event) {
        Stopwatch.start(event.getQuery());
        Bypass unit = bypass;
        if (unit != null) {
            DatabaseQuery query = event.getQuery();
            if (query != null && query.isModifyQuery()) {
                unit.noteUse();
            }
        }
    }

    @Override
    public void postExecuteQuery(SessionEvent event) {
        evictWhatOvertook(event.getQuery());
    }

    @Override
    public void preCommitUnitOfWork(SessionEvent event) {
        Stopwatch.start(event.getSession());
    }

    @Override
    public void postCommitUnitOfWork(SessionEvent event) {
        evictWhatOvertook(event.getSession());
    }

    /** A query or a commit fills the cache after it has been to the database, and an undo may come in between. */
    private void evictWhatOvertook(Object work) {
        Stopwatch.stop(work).ifPresent(start -> caches.values().forEach(cache -> cache.repeatSince(start)));
    }

    @Override
    public void postLogout(SessionEvent event) {
        UnitCache cache = caches.remove(event.getSession());
        if (cache != null) {
            Registry.removeListener(cache);
        }
    }
}
