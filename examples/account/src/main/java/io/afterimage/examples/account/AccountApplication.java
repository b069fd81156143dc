package io.afterimage.examples.account;

import jakarta.ws.rs.ApplicationPath;
import jakarta.ws.rs.core.Application;

@ApplicationPath("/")
public class AccountApplication extends Application {}
