<?xml version="1.0" encoding="UTF-8"?>
<!-- Builds the runnable jar. Each step runs only when its inputs have changed. -->
<project default="jar">
  <property name="config" location="${module}/src/main/liberty"/>
  <property name="work" location="${target}/runnable"/>
  <property name="runtime" location="${work}/liberty-${liberty.version}.zip"/>
  <property name="server" value="wlp/usr/servers/coordinator"/>

  <!-- The launcher's class loader is the parent of the libraries' and of Liberty's applications'. So these packages
       are what the two share, and they may use only each other, the JDK, Gson and picocli. -->
  <property name="shared"
            value="**/access/** **/cli/** **/launcher/** **/operations/** **/settings/** **/signals/** **/util/**"/>

  <uptodate property="runtime.fresh" targetfile="${runtime}">
    <srcfiles dir="${config}" includes="**/*.xml"/>
  </uptodate>

  <!-- Open Liberty, cut down to the features that the configuration names. -->
  <target name="runtime" unless="runtime.fresh">
    <delete dir="${work}"/>
    <unzip src="${liberty.zip}" dest="${work}"/>
    <copy todir="${work}/${server}">
      <fileset dir="${config}" includes="**/*.xml"/>
    </copy>
    <java jar="${work}/wlp/bin/tools/ws-server.jar" fork="true" failonerror="true" dir="${work}">
      <env key="WLP_USER_DIR" path="${work}/wlp/usr"/>
      <env key="WLP_OUTPUT_DIR" path="${work}/wlp/usr/servers"/>
      <jvmarg value="-XX:TieredStopAtLevel=1"/>
      <jvmarg value="@${work}/wlp/lib/platform/java/java9.options"/>
      <arg value="coordinator"/>
      <arg value="--package"/>
      <arg value="--include=minify"/>
      <arg value="--archive=${work}/minified.zip"/>
    </java>
    <move file="${work}/minified.zip" tofile="${runtime}"/>
    <delete dir="${work}/wlp"/>
  </target>

  <target name="check" depends="runtime">
    <uptodate property="jar.fresh" targetfile="${jar}">
      <srcresources>
        <fileset dir="${target}/classes"/>
        <fileset dir="${config}"/>
        <fileset dir="${module}/src/main/webapp"/>
        <path path="${dependencies}"/>
        <file file="${runtime}"/>
        <file file="${module}/pom.xml"/>
        <file file="${module}/../pom.xml"/>
        <file file="${module}/src/build/runnable-jar.xml"/>
      </srcresources>
    </uptodate>
  </target>

  <macrodef name="application">
    <attribute name="login"/>
    <attribute name="excludes" default="none"/>
    <sequential>
      <delete file="${work}/@{login}.war"/>
      <zip destfile="${work}/@{login}.war" compress="false">
        <zipfileset file="${module}/src/main/webapp/@{login}-web.xml" fullpath="WEB-INF/web.xml"/>
        <!-- Those outside rest are here only for OpenAPI's scanner. The launcher's copies are the ones that run. -->
        <zipfileset dir="${target}/classes" prefix="WEB-INF/classes" excludes="@{excludes}"
                    includes="**/rest/** **/operations/** **/signals/History*"/>
      </zip>
    </sequential>
  </macrodef>

  <target name="jar" depends="check" unless="jar.fresh">
    <application login="password"/>
    <application login="jwt" excludes="**/rest/password/**"/>
    <delete file="${work}/coordinator.jar"/>
    <zip destfile="${work}/coordinator.jar" basedir="${target}/classes" excludes="**/rest/** ${shared}"/>
    <!-- Nearly all of it is jars already, and a stored entry unpacks faster. -->
    <jar destfile="${work}/runnable.jar" compress="false">
      <manifest>
        <attribute name="Main-Class" value="io.afterimage.coordinator.internal.launcher.Launcher"/>
        <attribute name="Add-Opens"
                   value="java.base/java.io java.base/java.lang java.base/java.lang.reflect java.base/java.net java.base/java.nio java.base/java.security java.base/java.util java.base/java.util.concurrent java.base/sun.nio.ch java.naming/javax.naming java.naming/javax.naming.spi java.management/javax.management"/>
      </manifest>
      <fileset dir="${target}/classes" includes="${shared}"/>
      <zipfileset src="${gson}" includes="com/**"/>
      <zipfileset src="${picocli}" includes="picocli/**"/>
      <zipfileset src="${runtime}" includes="wlp/**" excludes="wlp/usr/** wlp/**/javadoc/**"/>
      <zipfileset dir="${config}" prefix="${server}"/>
      <zipfileset dir="${work}" includes="password.war jwt.war" prefix="${server}/apps"/>
      <zipfileset file="${work}/coordinator.jar" prefix="lib"/>
      <mappedresources>
        <restrict>
          <path path="${dependencies}"/>
          <name name="*.jar"/>
          <not>
            <name regex="(gson|picocli)-[0-9.]+jar$"/>
          </not>
        </restrict>
        <chainedmapper>
          <flattenmapper/>
          <globmapper from="*" to="lib/*"/>
        </chainedmapper>
      </mappedresources>
    </jar>
    <move file="${work}/runnable.jar" tofile="${jar}"/>
  </target>
</project>
