package io.afterimage.coordinator.internal.rest;

import io.afterimage.coordinator.internal.access.User;
import io.afterimage.coordinator.internal.launcher.ApiHost;
import io.afterimage.coordinator.internal.operations.Figures;
import io.afterimage.coordinator.internal.operations.HeldLocks;
import io.afterimage.coordinator.internal.operations.Node;
import io.afterimage.coordinator.internal.operations.Operations;
import io.afterimage.coordinator.internal.operations.Summary;
import io.afterimage.coordinator.internal.rest.Views.ActionView;
import io.afterimage.coordinator.internal.rest.Views.Listing;
import io.afterimage.coordinator.internal.rest.Views.Overview;
import io.afterimage.coordinator.internal.rest.Views.TransactionView;
import io.afterimage.coordinator.internal.rest.Views.TroubleView;
import io.afterimage.coordinator.internal.rest.Views.WaitView;
import io.afterimage.coordinator.internal.signals.History;
import jakarta.annotation.security.RolesAllowed;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.QueryParam;
import jakarta.ws.rs.core.MediaType;
import java.util.List;
import java.util.function.Function;
import org.eclipse.microprofile.openapi.annotations.Operation;
import org.eclipse.microprofile.openapi.annotations.tags.Tag;

/** What concerns all transactions. */
@Path("/")
@Tag(name = "Coordinator")
@Produces(MediaType.APPLICATION_JSON)
@RolesAllowed({User.VIEWER, User.OPERATOR})
public class CoordinatorResource {
    private final Operations operations = ApiHost.backend().operations();

    @GET
    @Path("overview")
    @Operation(summary = "This node, its peers, counts, rates and resources. A node that does not lead answers too")
    public Overview overview() {
        Node node = operations.node();
        Figures figures = operations.figures();
        Summary oldest = figures.oldest();
        History history = ApiHost.backend().history();
        return new Overview(
                node,
                figures.open(),
                figures.blocked(),
                figures.failing(),
                figures.locks(),
                figures.waiters(),
                figures.clients(),
                figures.undoBacklog(),
                oldest == null ? null : TransactionView.of(oldest),
                node.leads() ? operations.resources() : List.of(),
                history.lastMinute(System.currentTimeMillis(), figures),
                history.intervals());
    }

    @GET
    @Path("troubles")
    @Operation(summary = "Branches that are blocked, then those whose phase two keeps failing; each oldest first")
    public Listing<TroubleView> troubles(@QueryParam("limit") String limit) {
        return Listing.of(operations.troubles(Parameters.limit(limit)), TroubleView::of);
    }

    @GET
    @Path("locks")
    @Operation(summary = "Held locks, counted by transaction, key and mode")
    public Listing<HeldLocks> locks(
            @QueryParam("xid") String xid,
            @QueryParam("resource") String resource,
            @QueryParam("table") String table,
            @QueryParam("offset") String offset,
            @QueryParam("limit") String limit) {
        return Listing.of(
                operations.locks(
                        Parameters.optionalXid(xid),
                        Parameters.text(resource),
                        Parameters.text(table),
                        Parameters.offset(offset),
                        Parameters.limit(limit)),
                Function.identity());
    }

    @GET
    @Path("waits")
    @Operation(summary = "Who waits for whom, longest wait first")
    public Listing<WaitView> waits(@QueryParam("offset") String offset, @QueryParam("limit") String limit) {
        return Listing.of(operations.waits(Parameters.offset(offset), Parameters.limit(limit)), WaitView::of);
    }

    @GET
    @Path("actions")
    @Operation(summary = "The record of what operators did, newest first")
    public Listing<ActionView> actions(
            @QueryParam("xid") String xid, @QueryParam("offset") String offset, @QueryParam("limit") String limit) {
        return Listing.of(
                operations.actions(Parameters.optionalXid(xid), Parameters.offset(offset), Parameters.limit(limit)),
                ActionView::of);
    }
}
