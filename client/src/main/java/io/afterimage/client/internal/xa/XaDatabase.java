package io.afterimage.client.internal.xa;

import io.afterimage.client.internal.link.Link;
import io.afterimage.client.internal.transaction.BranchHost;
import io.afterimage.client.internal.transaction.BranchIds;
import io.afterimage.protocol.internal.Branch;
import io.afterimage.protocol.internal.BranchKind;
import io.afterimage.recorder.internal.spi.BranchKey;
import io.afterimage.recorder.internal.spi.Scope;
import java.sql.Connection;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One resource in XA mode: the branches that are under way in this process, and their connections. Thread-safe. */
public final class XaDatabase implements AutoCloseable {
    /** What a client offers when it can finish XA branches. No step may have this name. */
    public static final String ACTION = "xa";

    private record Owner(BranchHost host, XaLogin login) {}

    private final String name;
    private final String digest;
    private final Supplier<@Nullable Scope> scopes;
    private final Link link;
    private final Lines lines;
    private final PreparedBranches prepared;
    private final Map<Owner, XaBranch> branches = new ConcurrentHashMap<>();
    private final Set<String> idTables = ConcurrentHashMap.newKeySet();
    private volatile String databaseId = "";

    /** @param recovery signs on to finish the branches that this process has no connection for */
    public XaDatabase(String name, XaLogin recovery, int mostConnections, Supplier<@Nullable Scope> scopes, Link link) {
        this.name = name;
        this.digest = XaId.digest(name);
        this.scopes = scopes;
        this.link = link;
        this.lines = new Lines(name, mostConnections);
        this.prepared = new PreparedBranches(name, recovery, lines, link);
    }

    /** Returns a connection whose statements become XA branches inside global transactions, signed on as given. */
    public Connection route(Connection own, XaLogin login) {
        return new RoutingConnection(this, login, own).proxy();
    }

    public PreparedBranches preparedBranches() {
        return prepared;
    }

    public void addIdTable(String table) {
        idTables.add(XaSql.plainName(table));
    }

    public void identified(String id) {
        databaseId = id;
    }

    String name() {
        return name;
    }

    Lines lines() {
        return lines;
    }

    boolean isOnIdTable(String sql) {
        return XaSql.isOnOneOf(sql, idTables);
    }

    @Nullable
    BranchHost host() {
        return BranchHost.of(scopes.get());
    }

    XaBranch branchOf(BranchHost host, XaLogin login) {
        return branches.computeIfAbsent(
                new Owner(host, login),
                owner -> new XaBranch(
                        this,
                        host,
                        login,
                        new XaId(
                                new BranchKey(host.xid(), BranchIds.next()),
                                XaId.digest(link.coordinatorId()),
                                digest)));
    }

    void forget(BranchHost host, XaLogin login, XaBranch branch) {
        branches.remove(new Owner(host, login), branch);
    }

    Branch describe(XaId id, boolean pending) {
        return Branch.newBuilder()
                .setId(id.branch().branchId())
                .setKind(BranchKind.BRANCH_KIND_XA)
                .setAction(ACTION)
                .setPending(pending)
                .setDatabaseId(databaseId)
                .build();
    }

    void prepared(XaId id, Line line, boolean readOnly) {
        if (readOnly) {
            lines.giveBack(line);
        } else {
            prepared.hold(id, line);
        }
    }

    /** Branches that are under way run to their end. Prepared ones are left in the database, for whoever serves it next. */
    @Override
    public void close() {
        lines.close();
        prepared.close();
    }
}
