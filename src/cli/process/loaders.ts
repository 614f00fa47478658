import { isRunByShells } from '../../core/formats/variables.js';

// Whoever may write a document must not thereby be able to run code on every machine that reads it.

/** The variables by which a system, a shell or a language finds or loads code. A name can hold any character, as `BASH_FUNC_ls%%` does. */
const LOADERS = [
  'PATH|PATHEXT|HOME|SHELL|COMSPEC|IFS|CDPATH|FPATH|ZDOTDIR|BASH.*|SHELLOPTS|XDG_(?:CONFIG|DATA)_.+',
  'LD_.+|DYLD_.+|LIBPATH|SHLIB_PATH|GCONV_PATH|GLIBC_TUNABLES|LOCPATH|NLSPATH|OPENSSL_(?:CONF.*|MODULES|ENGINES)',
  'NODE_(?:OPTIONS|PATH|REPL_.+|COMPILE_CACHE)|NPM_CONFIG_.+|YARN_.+|COREPACK_.+|BUN_OPTIONS|ELECTRON_RUN_AS_NODE',
  'PYTHON(?:PATH|HOME|STARTUP|USERBASE|WARNINGS|BREAKPOINT|INSPECT|EXECUTABLE|PLATLIBDIR|PYCACHEPREFIX)|PIP_.+|BROWSER',
  'PERL5.+|PERLLIB|PERLIO|RUBYOPT|RUBYLIB|RUBYPATH|GEM_(?:HOME|PATH)|BUNDLE_(?:GEMFILE|PATH)',
  '(?:_|JDK_|IBM_|OPENJ9_)?JAVA_(?:TOOL_)?(?:OPTIONS|OPTS)|JAVA_HOME|CLASSPATH|(?:MAVEN|GRADLE|CATALINA)_OPTS|LOADER_(?:PATH|MAIN)',
  'DOTNET_(?:STARTUP_HOOKS|ADDITIONAL_DEPS|SHARED_STORE|ROOT.*)|COR(?:ECLR)?_.*PROFIL.+|(?:ASPNETCORE|DOTNET)_HOSTINGSTARTUPASSEMBLIES',
  'PHPRC|PHP_INI_SCAN_DIR|LUA_(?:INIT|C?PATH).*|TCLLIBPATH|ERL_.*(?:FLAGS|LIBS)|R_PROFILE.*|GOFLAGS|RUSTC.*',
  'GIT_(?:SSH.*|ASKPASS|EXEC_PATH|CONFIG.*|EXTERNAL_DIFF|.*EDITOR|PAGER|PROXY_COMMAND|TEMPLATE_DIR)|S(?:SH|UDO)_ASKPASS',
  'EDITOR|VISUAL|PAGER|LESSOPEN|LESSCLOSE|GTK_MODULES|QT_PLUGIN_PATH',
  // These decide whose downloads it believes.
  'NODE_TLS_REJECT_UNAUTHORIZED|NODE_EXTRA_CA_CERTS|SSL_CERT_(?:FILE|DIR)|(?:CURL|REQUESTS)_CA_BUNDLE',
];
// Windows and npm ignore case. Elsewhere `path` is harmless, but zsh is not alone in reading it.
const LOADER = new RegExp(`^(?:${LOADERS.join('|')})$`, 'is');

export function loadsCode(name: string, value: string): boolean {
  return LOADER.test(name) || isRunByShells(name, value);
}
