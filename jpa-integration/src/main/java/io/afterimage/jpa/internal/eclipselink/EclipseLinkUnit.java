package io.afterimage.jpa.internal.eclipselink;

import io.afterimage.internal.Bypass;
import io.afterimage.internal.NamedResource;
import java.util.Set;
import java.util.TreeSet;
import org.eclipse.persistence.descriptors.ClassDescriptor;
import org.eclipse.persistence.sequencing.DefaultSequence;
import org.eclipse.persistence.sequencing.Sequence;
import org.eclipse.persistence.sequencing.TableSequence;
import org.eclipse.persistence.sessions.DatabaseSession;
import org.eclipse.persistence.sessions.JNDIConnector;
import org.jspecify.annotations.Nullable;

/** What EclipseLink knows of a persistence unit that has logged in. */
public record EclipseLinkUnit(DatabaseSession session) {

    /** The session's name: the unit's location, and then its name. */
    public String name() {
        return session.getName();
    }

    /** Null if the unit does not use the adapter. */
    public @Nullable NamedResource resource() {
        return session.getLogin().getConnector() instanceof JNDIConnector connector
                ? Bypass.resourceOf(connector.getDataSource())
                : null;
    }

    /** Undoing a write to one of these would hand out the same ids again. */
    public Set<String> idTables() {
        Set<String> tables = new TreeSet<>();
        for (ClassDescriptor descriptor : session.getDescriptors().values()) {
            Sequence sequence = descriptor.usesSequenceNumbers() ? descriptor.getSequence() : null;
            if (sequence instanceof DefaultSequence standIn) {
                sequence = standIn.getDefaultSequence();
            }
            if (sequence instanceof TableSequence generator) {
                tables.add(generator.getTable().getQualifiedName());
            }
        }
        return tables;
    }
}
