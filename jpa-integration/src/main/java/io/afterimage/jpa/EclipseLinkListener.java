package io.afterimage.jpa;

import io.afterimage.internal.NamedResource;
import io.afterimage.internal.Registry;
import io.afterimage.jpa.internal.EclipseLinkCache;
import io.afterimage.jpa.internal.EclipseLinkUnit;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.eclipse.persistence.sessions.DatabaseSession;
import org.eclipse.persistence.sessions.Session;
import org.eclipse.persistence.sessions.SessionEvent;
import org.eclipse.persistence.sessions.SessionEventAdapter;

/**
 * Name this class in {@code eclipselink.session-event-listener}. An undo then evicts what it changed from the unit's
 * shared cache, and the unit's id tables are never undone. It does nothing to a unit on another kind of data source.
 */
public final class EclipseLinkListener extends SessionEventAdapter {
    private final Map<Session, EclipseLinkCache> caches = new ConcurrentHashMap<>();

    @Override
    public void postLogin(SessionEvent event) {
        if (!(event.getSession() instanceof DatabaseSession session)) {
            return;
        }
        NamedResource resource = EclipseLinkUnit.resourceOf(session);
        if (resource != null) {
            EclipseLinkUnit.idTablesOf(session).forEach(resource::leaveUnrecorded);
            caches.computeIfAbsent(session, key -> {
                EclipseLinkCache cache = new EclipseLinkCache(session, resource.resourceName());
                Registry.addListener(cache);
                return cache;
            });
        }
    }

    @Override
    public void postLogout(SessionEvent event) {
        EclipseLinkCache cache = caches.remove(event.getSession());
        if (cache != null) {
            Registry.removeListener(cache);
        }
    }
}
