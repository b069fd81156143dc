package io.afterimage.coordinator.internal.rest;

import io.afterimage.coordinator.internal.access.User;
import io.afterimage.coordinator.internal.launcher.ApiHost;
import io.afterimage.coordinator.internal.operations.Action;
import io.afterimage.coordinator.internal.operations.Command;
import io.afterimage.coordinator.internal.operations.Command.Verb;
import io.afterimage.coordinator.internal.operations.Operations;
import io.afterimage.coordinator.internal.operations.Search;
import io.afterimage.coordinator.internal.rest.Views.ActionView;
import io.afterimage.coordinator.internal.rest.Views.Listing;
import io.afterimage.coordinator.internal.rest.Views.RowsView;
import io.afterimage.coordinator.internal.rest.Views.TimelineView;
import io.afterimage.coordinator.internal.rest.Views.TransactionView;
import jakarta.annotation.security.RolesAllowed;
import jakarta.ws.rs.Consumes;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.QueryParam;
import jakarta.ws.rs.core.Context;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.Response;
import jakarta.ws.rs.core.SecurityContext;
import java.util.List;
import java.util.Locale;
import org.eclipse.microprofile.openapi.annotations.Operation;
import org.eclipse.microprofile.openapi.annotations.media.Content;
import org.eclipse.microprofile.openapi.annotations.media.Schema;
import org.eclipse.microprofile.openapi.annotations.parameters.Parameter;
import org.eclipse.microprofile.openapi.annotations.responses.APIResponse;
import org.eclipse.microprofile.openapi.annotations.tags.Tag;

/** Transactions, and what operators do to them. A method is for operators unless it says otherwise. */
@Path("transactions")
@Tag(name = "Transactions")
@Produces(MediaType.APPLICATION_JSON)
@RolesAllowed(User.OPERATOR)
public class TransactionsResource {
    private final Operations operations = ApiHost.backend().operations();

    @Context
    SecurityContext security;

    @GET
    @RolesAllowed({User.VIEWER, User.OPERATOR})
    @Operation(summary = "Open transactions, oldest first; then recently ended ones, newest first")
    public Listing<TransactionView> search(
            @QueryParam("q") @Parameter(description = "The start of an XID or a part of a name") String text,
            @QueryParam("status") @Parameter(description = "Statuses, or OPEN or ENDED") List<String> statuses,
            @QueryParam("resource") String resource,
            @QueryParam("offset") String offset,
            @QueryParam("limit") @Parameter(description = "From 1 to 1000; 50 if absent") String limit) {
        Search search = new Search(Parameters.text(text), Parameters.statuses(statuses), Parameters.text(resource));
        return Listing.of(
                operations.transactions(search, Parameters.offset(offset), Parameters.limit(limit)),
                TransactionView::of);
    }

    @GET
    @Path("{xid}")
    @RolesAllowed({User.VIEWER, User.OPERATOR})
    @Operation(summary = "One transaction with its branches")
    public TimelineView transaction(@PathParam("xid") String xid) {
        return TimelineView.of(operations.transaction(Parameters.xid(xid)));
    }

    @GET
    @Path("{xid}/branches/{branch}/rows")
    @Operation(
            summary =
                    "The before, after and present values of a blocked AT branch, from its application. Operators only")
    public RowsView rows(@PathParam("xid") String xid, @PathParam("branch") String branch) {
        return RowsView.of(operations.inspect(Parameters.xid(xid), Parameters.branch(branch)));
    }

    @POST
    @Path("{xid}/{command:rollback|pause|resume}")
    @Consumes(MediaType.APPLICATION_JSON)
    @Operation(summary = "Rolls back an undecided transaction, or pauses or resumes its retries. Operators only")
    @APIResponse(
            responseCode = "200",
            description = "Done and recorded",
            content = @Content(schema = @Schema(implementation = ActionView.class)))
    @APIResponse(
            responseCode = "409",
            description = "WRONG_STATE",
            content = @Content(schema = @Schema(implementation = Problem.class)))
    public Response command(
            @PathParam("xid") String xid,
            @PathParam("command") @Parameter(schema = @Schema(enumeration = {"rollback", "pause", "resume"}))
                    String command,
            Order order) {
        return perform(command.equals("rollback") ? Verb.ROLL_BACK : verb(command), xid, 0, order);
    }

    @POST
    @Path("{xid}/branches/{branch}/{resolution:retry|keep|restore|settle}")
    @Consumes(MediaType.APPLICATION_JSON)
    @Operation(
            summary = "Resolves a blocked or failing branch. Operators only",
            description = "retry makes one attempt. keep leaves all of the branch's rows as they are now. restore"
                    + " writes the before image over them. settle ends the branch without its application.")
    @APIResponse(
            responseCode = "200",
            description = "The branch is finished",
            content = @Content(schema = @Schema(implementation = ActionView.class)))
    @APIResponse(
            responseCode = "409",
            description = "CHANGED since the rows were shown, FAILED, or WRONG_STATE",
            content = @Content(schema = @Schema(implementation = Problem.class)))
    @APIResponse(
            responseCode = "504",
            description = "UNANSWERED: it may yet be carried out",
            content = @Content(schema = @Schema(implementation = Problem.class)))
    public Response resolve(
            @PathParam("xid") String xid,
            @PathParam("branch") String branch,
            @PathParam("resolution") @Parameter(schema = @Schema(enumeration = {"retry", "keep", "restore", "settle"}))
                    String resolution,
            Order order) {
        return perform(verb(resolution), xid, Parameters.branch(branch), order);
    }

    private static Verb verb(String word) {
        return Verb.valueOf(word.toUpperCase(Locale.ROOT));
    }

    private Response perform(Verb verb, String xid, long branch, Order order) {
        String user = security.getUserPrincipal().getName();
        Action action = operations.perform(
                new Command(verb, Parameters.xid(xid), branch, order.fingerprint(), user, order.comment()));
        return switch (action.result()) {
            case DONE -> Response.ok(ActionView.of(action)).build();
            case CHANGED ->
                Problem.response(
                        409,
                        "CHANGED",
                        "The rows have changed again since they were shown, so nothing was done. Look at them again.");
            case FAILED -> Problem.response(409, "FAILED", "The branch is not finished. " + action.detail());
            case UNANSWERED ->
                Problem.response(
                        504,
                        "UNANSWERED",
                        "The application has not answered, and may yet carry out the order. Look at the transaction again.");
        };
    }
}
