<?xml version="1.0" encoding="UTF-8"?>
<!-- The REST API for callers with a password or a session, whom HeaderMechanism signs in. -->
<web-app xmlns="https://jakarta.ee/xml/ns/jakartaee" version="6.0">
  <security-constraint>
    <web-resource-collection>
      <web-resource-name>api</web-resource-name>
      <url-pattern>/*</url-pattern>
    </web-resource-collection>
    <auth-constraint>
      <role-name>viewer</role-name>
      <role-name>operator</role-name>
    </auth-constraint>
  </security-constraint>
  <security-role>
    <role-name>viewer</role-name>
  </security-role>
  <security-role>
    <role-name>operator</role-name>
  </security-role>
</web-app>
