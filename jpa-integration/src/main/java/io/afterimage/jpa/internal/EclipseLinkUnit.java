package io.afterimage.jpa.internal;

import io.afterimage.internal.NamedResource;
import java.sql.SQLException;
import java.util.Set;
import java.util.TreeSet;
import javax.sql.DataSource;
import org.eclipse.persistence.descriptors.ClassDescriptor;
import org.eclipse.persistence.sequencing.DefaultSequence;
import org.eclipse.persistence.sequencing.Sequence;
import org.eclipse.persistence.sequencing.TableSequence;
import org.eclipse.persistence.sessions.DatabaseSession;
import org.eclipse.persistence.sessions.JNDIConnector;
import org.jspecify.annotations.Nullable;

/** What EclipseLink knows of a persistence unit that has logged in. */
public final class EclipseLinkUnit {

    private EclipseLinkUnit() {}

    /** Null if the unit does not use the adapter. */
    public static @Nullable NamedResource resourceOf(DatabaseSession session) {
        DataSource source =
                session.getLogin().getConnector() instanceof JNDIConnector connector ? connector.getDataSource() : null;
        try {
            return source != null && source.isWrapperFor(NamedResource.class)
                    ? source.unwrap(NamedResource.class)
                    : null;
        } catch (SQLException e) {
            return null;
        }
    }

    /** Undoing a write to one of these would hand out the same ids again. */
    public static Set<String> idTablesOf(DatabaseSession session) {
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
