package io.afterimage.operationstests;

import static io.afterimage.operationstests.Caller.OPERATOR;
import static io.afterimage.operationstests.Caller.VIEWER;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.Gson;
import io.afterimage.protocol.internal.BranchKind;
import java.net.URI;
import java.security.GeneralSecurityException;
import java.security.KeyPairGenerator;
import java.security.PrivateKey;
import java.security.Signature;
import java.time.Instant;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class AccessIT {
    private static final String UNKNOWN = "transactions/" + "Z".repeat(26);
    private static final List<String> VIEWS =
            List.of("overview", "transactions", "troubles", "locks", "waits", "actions");

    @Test
    void wrongCredentialsSeeNothing() {
        for (Caller stranger : List.of(
                new Caller("none"),
                Caller.basic(Site.OPERATOR, "wrong"),
                Caller.basic("admin", "admin"),
                Caller.basic("", ""),
                new Caller("Basic ???"),
                new Caller("Session 0123"),
                new Caller("Session"),
                new Caller("Bearer a.b.c"),
                new Caller("Bearer"))) {
            for (String view : VIEWS) {
                assertThat(stranger.get(view).outcome())
                        .as(stranger + " " + view)
                        .isEqualTo("401 UNAUTHENTICATED");
            }
            assertThat(stranger.post(UNKNOWN + "/rollback").outcome()).isEqualTo("401 UNAUTHENTICATED");
        }
    }

    @Test
    void aViewerSeesNoRowsAndChangesNothing() throws Exception {
        DirtyWrite dirty = DirtyWrite.cause();
        String fingerprint = OPERATOR.get(dirty.branchPath() + "/rows").at("fingerprint");
        for (Caller viewer : List.of(VIEWER, jwt(Map.of("groups", List.of("viewer"))), session(VIEWER))) {
            Stream.concat(VIEWS.stream(), Stream.of(dirty.path()))
                    .map(viewer::get)
                    .forEach(answer -> {
                        assertThat(answer.status()).isEqualTo(200);
                        assertThat(answer.body()).doesNotContainPattern("\\b424242\\b");
                    });
            assertThat(viewer.get(dirty.branchPath() + "/rows").outcome()).isEqualTo("403 FORBIDDEN");
            for (String way : List.of("retry", "keep", "restore", "settle")) {
                assertThat(viewer.post(dirty.branchPath() + "/" + way, "fingerprint", fingerprint)
                                .outcome())
                        .isEqualTo("403 FORBIDDEN");
            }
            for (String command : List.of("rollback", "pause", "resume")) {
                assertThat(viewer.post(dirty.path() + "/" + command).outcome()).isEqualTo("403 FORBIDDEN");
            }
        }
        assertThat(VIEWER.get("actions?xid=" + dirty.xid()).at("total")).isEqualTo("0");
    }

    @Test
    void aJwtNamesItsOperatorInTheRecord() throws Exception {
        String xid = Crowd.open("by-jwt", BranchKind.BRANCH_KIND_SAGA, 1);
        assertThat(jwt(Map.of()).post("transactions/" + xid + "/rollback").at("user"))
                .isEqualTo("jo@example.test");
    }

    @Test
    void aJwtMustBeOursAndCurrent() throws Exception {
        PrivateKey another =
                KeyPairGenerator.getInstance("RSA").generateKeyPair().getPrivate();
        long anHourAgo = Instant.now().getEpochSecond() - 3600;
        for (Caller caller : List.of(
                jwt(Map.of("aud", "another")),
                jwt(Map.of("iss", "https://another.test")),
                jwt(Map.of("iat", anHourAgo - 60, "exp", anHourAgo)),
                jwt(Map.of(), another),
                new Caller("Bearer " + encode(Map.of("alg", "none")) + "." + encode(claims(Map.of())) + "."))) {
            assertThat(caller.get("overview").outcome()).isEqualTo("401 UNAUTHENTICATED");
        }
        assertThat(jwt(Map.of("groups", List.of("staff"))).get("overview").outcome())
                .isEqualTo("403 FORBIDDEN");
    }

    @Test
    void aSessionCannotProlongItselfAndEndsOnSigningOut() throws Exception {
        Caller session = session(OPERATOR);
        assertThat(session.get("session").body()).contains(Site.OPERATOR, "operator");
        assertThat(session.post("session").status()).isEqualTo(400);
        assertThat(jwt(Map.of()).post("session").status()).isEqualTo(400);

        assertThat(session.send("DELETE", "session", "").status()).isEqualTo(204);
        assertThat(session.get("overview").status()).isEqualTo(401);
    }

    @Test
    void aForgedRequestFailsEvenWithCredentials() throws Exception {
        String path = "transactions/" + Crowd.open("forged", BranchKind.BRANCH_KIND_SAGA, 1);
        String rollback = path + "/rollback";
        assertThat(OPERATOR.send("POST", rollback, "", "Origin", "http://other.test")
                        .outcome())
                .isEqualTo("403 CROSS_SITE");
        assertThat(OPERATOR.send("POST", rollback, "{}", "Content-Type", "text/plain")
                        .outcome())
                .isEqualTo("415 MALFORMED");
        assertThat(OPERATOR.get(rollback).outcome()).isEqualTo("405 MALFORMED");
        assertThat(VIEWER.get(path).at("status")).isEqualTo("ACTIVE");
    }

    @Test
    void libertysOwnPortIsNoWayIn() {
        assertThat(OPERATOR.get("overview").status()).isEqualTo(200);
        Matcher started = Pattern.compile("The REST API has started on (\\S+) ")
                .matcher(Site.get().coordinator.output());
        assertThat(started.find()).isTrue();
        assertThat(OPERATOR.send("GET", URI.create(started.group(1) + "api/v1/overview"), "")
                        .outcome())
                .isEqualTo("403 FORBIDDEN");
    }

    private static Caller session(Caller withPassword) {
        return new Caller("Session " + withPassword.post("session").at("token"));
    }

    private static Caller jwt(Map<String, Object> changes) throws GeneralSecurityException {
        return jwt(changes, Site.get().issuerKeys.getPrivate());
    }

    private static Caller jwt(Map<String, Object> changes, PrivateKey key) throws GeneralSecurityException {
        String signed = encode(Map.of("alg", "RS256", "typ", "JWT")) + "." + encode(claims(changes));
        Signature signature = Signature.getInstance("SHA256withRSA");
        signature.initSign(key);
        signature.update(signed.getBytes(UTF_8));
        return new Caller("Bearer " + signed + "."
                + Base64.getUrlEncoder().withoutPadding().encodeToString(signature.sign()));
    }

    private static Map<String, Object> claims(Map<String, Object> changes) {
        long now = Instant.now().getEpochSecond();
        Map<String, Object> claims = new HashMap<>(Map.of(
                "iss",
                Site.ISSUER,
                "aud",
                "afterimage",
                "sub",
                "42",
                "upn",
                "jo@example.test",
                "iat",
                now,
                "exp",
                now + 3600,
                "groups",
                List.of("operator")));
        claims.putAll(changes);
        return claims;
    }

    private static String encode(Map<String, ?> json) {
        return Base64.getUrlEncoder()
                .withoutPadding()
                .encodeToString(new Gson().toJson(json).getBytes(UTF_8));
    }
}
