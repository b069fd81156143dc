package io.afterimage.coordinator.internal.cli;

import static io.afterimage.coordinator.internal.cli.Printer.objects;
import static io.afterimage.coordinator.internal.cli.Printer.text;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.google.gson.JsonObject;
import io.afterimage.coordinator.internal.settings.InvalidSettingException;
import io.afterimage.coordinator.internal.settings.Setting;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ScopeType;

/** The commands. */
@Command(
        name = "java -jar afterimage-coordinator.jar",
        description = "Without a command, runs the coordinator. A command talks to one that is running.",
        exitCodeListHeading = "%nExit status of a command:%n",
        exitCodeList = {
            "0:Done",
            "1:Not done: not found, refused, failed or not confirmed",
            "2:Wrong usage",
            "3:The coordinator cannot be reached, does not lead, or finds no application",
            "4:Wrong credentials, or not an operator",
            "5:Unknown: the command was sent and no answer came"
        })
public final class Cli {
    enum Way {
        RETRY("Try this branch again now?"),
        KEEP("Leave ALL of this branch's rows as they are now, and discard its before images?"),
        RESTORE("Write the before image over the present values?"),
        SETTLE("End this branch without its application, because you have settled it by hand?");

        final String question;

        Way(String question) {
            this.question = question;
        }
    }

    static final class Paging {
        @Option(names = "--offset", paramLabel = "N", description = "Skip this many.")
        int offset;

        @Option(names = "--limit", paramLabel = "N", description = "Show at most this many, up to 1000. Default: 50.")
        int limit = 50;
    }

    static final class Change {
        @Parameters(index = "0", paramLabel = "XID")
        String xid = "";

        @Option(names = "--comment", paramLabel = "TEXT", description = "Why, for the record.")
        String comment = "";

        @Option(
                names = {"-y", "--yes"},
                description = "Do not ask for confirmation.")
        boolean yes;
    }

    @Option(
            names = {"-h", "--help"},
            usageHelp = true,
            scope = ScopeType.INHERIT,
            description = "Show this help.")
    boolean help;

    private final BufferedReader in;
    private final Printer out;
    private final Printer err;

    private Cli(InputStream in, PrintStream out, PrintStream err) {
        this.in = new BufferedReader(new InputStreamReader(in, UTF_8));
        this.out = new Printer(out);
        this.err = new Printer(err);
    }

    /** Returns the exit status. */
    public static int run(String[] arguments) {
        PrintStream out = new PrintStream(System.out, true, UTF_8);
        PrintStream err = new PrintStream(System.err, true, UTF_8);
        Cli cli = new Cli(System.in, out, err);
        CommandLine line = new CommandLine(cli)
                .setCaseInsensitiveEnumValuesAllowed(true)
                .setExpandAtFiles(false)
                .setUsageHelpWidth(120)
                .setOut(new PrintWriter(out, true, UTF_8))
                .setErr(new PrintWriter(err, true, UTF_8))
                .setExecutionExceptionHandler((thrown, command, parsed) -> cli.report(thrown));
        line.getCommandSpec()
                .usageMessage()
                .footerHeading("%nThe coordinator's settings, each a system property or an environment variable:%n")
                .footer(Stream.of(Setting.values())
                        .map(setting -> String.format("  %-54s %s", setting.key(), setting.environmentName()))
                        .toArray(String[]::new));
        return line.execute(arguments);
    }

    private int report(Exception thrown) {
        if (thrown instanceof Failure || thrown instanceof InvalidSettingException) {
            err.line("afterimage-coordinator: " + thrown.getMessage());
            return thrown instanceof Failure failure ? failure.status : Failure.USAGE;
        }
        err.line("afterimage-coordinator: The command failed with " + thrown + ".");
        return Failure.UNKNOWN;
    }

    @Command(name = "list", description = "Lists open and recently ended transactions.")
    void list(
            @Mixin Remote remote,
            @Mixin Paging paging,
            @Parameters(
                            paramLabel = "TEXT",
                            arity = "0..1",
                            defaultValue = "",
                            description = "The start of an XID or a part of a name.")
                    String text,
            @Option(
                            names = "--status",
                            paramLabel = "STATUS",
                            defaultValue = "",
                            description = "Such as blocked, open or ended; several with commas.")
                    String status,
            @Option(
                            names = "--resource",
                            paramLabel = "NAME",
                            defaultValue = "",
                            description = "With a branch on this resource.")
                    String resource) {
        JsonObject found = remote.get(
                "transactions",
                "q",
                text,
                "status",
                status,
                "resource",
                resource,
                "offset",
                paging.offset,
                "limit",
                paging.limit);
        print(
                remote,
                found,
                () -> out.listing(
                        found,
                        "XID=xid",
                        "STATUS=status",
                        "BEGAN=beganAt",
                        "BRANCHES=branchCount",
                        "RESOURCES=resources",
                        "NAME=name"));
    }

    @Command(name = "show", description = "Shows a transaction and its branches.")
    void show(
            @Mixin Remote remote,
            @Parameters(paramLabel = "XID") String xid,
            @Option(names = "--rows", description = "Also the rows of its blocked branches. Operators only.")
                    boolean rows) {
        JsonObject transaction = remote.get(pathOf(xid));
        List<JsonObject> branches = objects(transaction, "branches");
        for (JsonObject branch : branches) {
            if (rows && hasRows(branch)) {
                branch.add("rows", remote.get(pathOf(xid, branch) + "/rows"));
            }
        }
        print(remote, transaction, () -> {
            out.facts(
                    transaction,
                    "XID=xid",
                    "Name=name",
                    "Status=status",
                    "Initiator=initiator",
                    "Began=beganAt",
                    "Decided=decidedAt",
                    "Ended=endedAt",
                    "Reason=rollbackReason",
                    "Locks=lockCount",
                    "Paused=paused");
            out.line("");
            out.table(
                    branches,
                    "BRANCH=id",
                    "KIND=kind",
                    "RESOURCE=resource",
                    "APPLICATION=application",
                    "STEP=action",
                    "STATE=state",
                    "ATTEMPTS=attempts",
                    "DETAIL=detail");
            branches.stream().filter(branch -> branch.has("rows")).forEach(branch -> {
                out.line("");
                out.line("The rows of branch " + text(branch, "id") + ":");
                out.rows(branch.getAsJsonObject("rows"));
            });
        });
    }

    @Command(name = "locks", description = "Lists held locks, and who waits for whom.")
    void locks(
            @Mixin Remote remote,
            @Mixin Paging paging,
            @Option(names = "--xid", paramLabel = "XID", defaultValue = "", description = "Held by this transaction.")
                    String xid,
            @Option(
                            names = "--resource",
                            paramLabel = "NAME",
                            defaultValue = "",
                            description = "Held on this resource.")
                    String resource,
            @Option(names = "--table", paramLabel = "NAME", defaultValue = "", description = "Held on this table.")
                    String table) {
        JsonObject held = remote.get(
                "locks",
                "xid",
                xid,
                "resource",
                resource,
                "table",
                table,
                "offset",
                paging.offset,
                "limit",
                paging.limit);
        JsonObject waits = remote.get("waits", "offset", paging.offset, "limit", paging.limit);
        JsonObject both = new JsonObject();
        both.add("locks", held);
        both.add("waits", waits);
        print(remote, both, () -> {
            out.listing(
                    held,
                    "HOLDER=xid",
                    "RESOURCE=key.resource",
                    "TABLE=key.table",
                    "KEY=key.columns",
                    "MODE=mode",
                    "LOCKS=count",
                    "NAME=name");
            out.line("");
            out.listing(
                    waits,
                    "WAITER=xid",
                    "SINCE=since",
                    "RESOURCE=key.resource",
                    "TABLE=key.table",
                    "WAITS FOR=waitsFor");
        });
    }

    @Command(name = "actions", description = "Lists what operators did.")
    void actions(
            @Mixin Remote remote,
            @Mixin Paging paging,
            @Parameters(paramLabel = "XID", arity = "0..1", defaultValue = "") String xid) {
        JsonObject actions = remote.get("actions", "xid", xid, "offset", paging.offset, "limit", paging.limit);
        print(
                remote,
                actions,
                () -> out.listing(
                        actions,
                        "AT=at",
                        "USER=user",
                        "ACTION=verb",
                        "XID=xid",
                        "RESOURCE=resource",
                        "RESULT=result",
                        "COMMENT=comment"));
    }

    @Command(name = "resolve", description = "Resolves a blocked or failing branch.")
    void resolve(
            @Mixin Remote remote,
            @Mixin Change change,
            @Parameters(index = "1", paramLabel = "WAY", description = "retry, keep, restore or settle.") Way way,
            @Option(
                            names = "--branch",
                            paramLabel = "ID",
                            defaultValue = "",
                            description = "Needed if several are in trouble.")
                    String id,
            @Option(
                            names = "--fingerprint",
                            paramLabel = "TEXT",
                            defaultValue = "",
                            description = "From show --rows. With --yes, keep and restore need it.")
                    String given) {
        JsonObject branch = branchInTrouble(remote.get(pathOf(change.xid)), id);
        String path = pathOf(change.xid, branch);
        String fingerprint = given;
        if (given.isEmpty() && change.yes && (way == Way.KEEP || way == Way.RESTORE)) {
            throw new Failure(
                    Failure.USAGE, "With --yes, give the --fingerprint that show --rows printed for the rows you saw.");
        }
        if (!change.yes) {
            err.line(text(branch, "kind") + " branch " + text(branch, "id") + " on " + text(branch, "resource") + ": "
                    + text(branch, "detail"));
            if (given.isEmpty() && way != Way.SETTLE && hasRows(branch)) {
                JsonObject rows = remote.get(path + "/rows");
                err.rows(rows);
                fingerprint = text(rows, "fingerprint");
            }
        }
        perform(remote, change, way.question, path + "/" + way.name().toLowerCase(Locale.ROOT), fingerprint);
    }

    @Command(name = "rollback", description = "Starts the rollback of an undecided transaction.")
    void rollback(@Mixin Remote remote, @Mixin Change change) {
        perform(remote, change, "Roll this transaction back?", pathOf(change.xid) + "/rollback", "");
    }

    @Command(name = "pause", description = "Pauses the automatic retries of a transaction.")
    void pause(@Mixin Remote remote, @Mixin Change change) {
        perform(remote, change, "Pause its retries? It keeps its locks.", pathOf(change.xid) + "/pause", "");
    }

    @Command(name = "resume", description = "Resumes them.")
    void resume(@Mixin Remote remote, @Mixin Change change) {
        perform(remote, change, "Resume its retries?", pathOf(change.xid) + "/resume", "");
    }

    private void perform(Remote remote, Change change, String question, String path, String fingerprint) {
        if (!change.yes && !confirms(question)) {
            throw new Failure(Failure.REFUSED, "Not confirmed, so nothing was done. In a script, give --yes.");
        }
        JsonObject action = remote.post(path, Map.of("fingerprint", fingerprint, "comment", change.comment));
        print(
                remote,
                action,
                () -> out.line(
                        "Done and recorded. show " + text(action, "xid") + " tells where the transaction stands."));
    }

    private boolean confirms(String question) {
        err.line(question + " [y/N]");
        try {
            return requireNonNullElse(in.readLine(), "").strip().matches("(?i)y(es)?");
        } catch (IOException e) {
            return false;
        }
    }

    private void print(Remote remote, JsonObject answer, Runnable asTables) {
        if (remote.json) {
            out.json(answer);
        } else {
            asTables.run();
        }
    }

    private static JsonObject branchInTrouble(JsonObject transaction, String id) {
        List<JsonObject> troubled = objects(transaction, "branches").stream()
                .filter(branch -> Set.of("BLOCKED", "FAILING").contains(text(branch, "state")))
                .filter(branch -> id.isEmpty() || id.strip().equals(text(branch, "id")))
                .toList();
        if (troubled.isEmpty()) {
            throw new Failure(
                    Failure.REFUSED,
                    "The transaction is " + text(transaction, "status") + ", and no branch "
                            + (id.isEmpty() ? "of it" : id) + " is blocked or failing.");
        }
        if (troubled.size() > 1) {
            throw new Failure(
                    Failure.USAGE,
                    troubled.size() + " branches are in trouble. Choose one with --branch; show lists them.");
        }
        return troubled.get(0);
    }

    private static boolean hasRows(JsonObject branch) {
        return text(branch, "kind").equals("AT") && text(branch, "state").equals("BLOCKED");
    }

    private static String pathOf(String xid) {
        if (!xid.strip().matches("[0-9A-Za-z]{26}")) {
            throw new Failure(Failure.USAGE, "'" + xid + "' is not an XID, which has 26 letters and digits.");
        }
        return "transactions/" + xid.strip();
    }

    private static String pathOf(String xid, JsonObject branch) {
        return pathOf(xid) + "/branches/" + text(branch, "id");
    }
}
