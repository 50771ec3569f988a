"""Vendors' and languages' words, as data.

Words are compared as `word` spells them, so case, accents, spaces and signs do not count. Where a
list is ranked, the earlier word wins in a file that has two, as with "Close" and "Price".
"""

import re

from lgp_addin.reading.cells.headers import word


def _words(text: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(one if one.isascii() else word(one) for one in text.split()))


def _ranked(**lists: str) -> dict[str, tuple[str, int]]:
    return {
        name: (field, rank)
        for field, names in lists.items()
        for rank, name in enumerate(_words(names))
    }


def _pattern(text: str) -> re.Pattern[str]:
    return re.compile("|".join(text.split()).replace("~", r"[\s_-]*"), re.I)


# Histories. A word that is also a well-known ticker, such as SON or MAX, is left to the figures.

HISTORY_FIELDS = _ranked(
    close="""close closelast closeprice closingprice pxlast lastprice unadjustedclose
        schlusskurs schluss cloture cierre chiusura fechamento slotkoers zamkniecie
        stangningskurs slutkurs sluttkurs lukkekurs kapanış закрытие ценазакрытия 終値 收盘 收盘价
        收盤 收盤價 종가 trdprc1 trpriceclose priceclose schlusspreis rucknahmepreis coursdecloture
        kurszamkniecia prezzodiriferimento paatos paatoskurssi kapanışfiyatı zaver arfolyam
        settle settlement last dernier ultimo zuletzt letzter laatste ostatnio
        senaste şimdi price prices prc kurs koers cours precio prezzo preço цена nav
        navpershare netassetvalue valeurliquidative valorliquidativo 基準価額 单位净值 기준가
        stangning courscloture anteilswert valorequota navkurs andelskurs andelsvarde andelsverdi
        indreværdi intrinsiekewaarde nettoinventarwert inventarwert osuudenarvo valorcuota
        valordacota vlquota wartoscjednostki fiyat 基准净值 淨值 bidprice value""",
    adjusted="""adjclose adjustedclose closeadj closeadjusted adjusted adjprice adjustedprice
        adjustednav adjustedclosingprice totalreturnindex totreturnindexgrossdvds 調整後終値
        修正後終値 复权净值 复权收盘价 수정종가 cierreajustado fechamentoajustado""",
    high="""high pxhigh highprice pricehigh dayhigh hoch haut plushaut maximo maxima massimo
        najwyzszy hoog hogsta yüksek макс максимум 高値 最高 最高价 最高價 고가""",
    dividend="""dividends dividend dividendamount exdividend exdividends divcash divamt dividende
        dividenden dividendes dividendo dividendos dividendi dywidenda utdelning utbytte
        ausschuttung temettü дивиденд дивиденды 配当 配当金 分配金 股息 分红 배당금""",
    gain="capitalgains capitalgain",
    split="""stocksplits stocksplit splits split splitratio splitfactor splitcoefficient aktiensplit
        fractionnement frazionamento desdoblamiento desdobramento 分割 株式分割 拆股 액면분할""",
    asset="""ticker symbol asset tickers symbols security instrument ric isin tic code fund stock
        wkn permno id тикер 銘柄コード 代码 股票代码 종목코드 simbolo symbole name""",
    currency="currency ccy crncy wahrung devise valuta moneda divisa moeda waluta валюта 通貨 币种",
    other="""open low volume vol change chg changepercent pctchange adjopen adjhigh adjlow adjvolume
        openint oi pxopen pxlow pxvolume openprice lowprice prevclose previousclose vwap turnover
        trades bid ask repaired erster tief stuecke stucke volumen umsatz eroffnung eroffn ouverture
        ouv bas plusbas apertura abertura minimo minima variation var otwarcie najnizszy wolumen
        laag откр открытие мин минимум объём изм 始値 安値 出来高 前日比 开盘 开盘价 最低 最低价
        成交量 成交额 涨跌幅 開盤價 最低價 시가 저가 거래량 per time exchange series marketcap
        sharesoutstanding netassets totalnetassets offer offerprice askprice ausgabepreis
        coursouverture fondsvolumen fundsize aum actifnet fondsvermogen fondformogenhet
        純資産総額""",
    **{"return": "return returns ret totalreturn monthlyreturn dailyreturn rendite rendement"},
)
# Beside any word for a close.
ADJUSTED = _pattern(
    r"""\badj(usted)?\b \bajust[ée]e?\b \bajustad[oa]\b \b(aggiustat|rettificat)[oa]\b
    \b(bereinigt|angepasst)\w* \bjuster(ad|t|et)\b \baangepaste?\b \bskorygowan\w+ [前后後]复权
    \btotal~return\b reinvest\w* 再投資"""
)
NOT_ADJUSTED = _pattern(r"\b(not|non|nicht|não|no)[\s-] split(?!.*divid)")
# Among one asset's columns, one that may state its splits. The prices must bear it out.
SPLIT_HEADERS = _pattern(r"split fa[ck]tor ^cfacpr$ ^ajexdi$ event corporate~action 分割 因子")
DATE_HEADERS = frozenset(
    _words("""date dates datum data fecha dato tarih day time timestamp datetime period month week
        quarter year asof monthend quarterend periodend weekending dtyyyymmdd yyyymmdd yyyymm jahr
        annee monat mois paivamaara ngay ημερομηνια дата 日付 年月日 基準日 日期 날짜 일자""")
)
DATE_PARTS = {
    name: part
    for part, names in {
        "year": "year yr jahr annee ano anno jaar ar vuosi rok yıl год 年 년",
        "month": "month mon monat mois mes mese maand manad måned kuukausi miesiac месяц 月 월",
        "day": "day tag jour dia giorno dag paiva dzien день 日 일",
    }.items()
    for name in _words(names)
}
# Before a date, in Western languages, and after it in Eastern ones.
WEEKDAYS = _pattern(
    r"""^(mo|di|mi|do|fr|sa|so|ma|wo|vr|ti|to|ke|pe|lun|mar|mer|mi[ée]|jeu|jue|gio|ven)\.?,?\s
    ^(vie|seg|ter|qua|qui|sex|m[åa]n|tis|tir|ons|tor|fre)\.?,?\s
    ^((mon|diens|donners|frei)tag|mittwoch|\w+(dag|di|dì|-feira)|\w+(nes|tes|les|ves)),?\s
    ,?\s?\(?(星期|周)?[月火水木金土日一二三四五六월화수목금토일]\)$
    [,\s]\s?(星期|周)?[一二三四五六日]$"""
)
DATE_ENDINGS = _words("date datum 日付 日期")
EX_DATES = _words(
    """exdate exdividenddate exeffdate exdivdate extag exdatum exdag xdag datededetachement
    detachement dataex fechaexdividendo datastacco datadistacco dzieńdywidendy 権利落ち日 除权除息日
    除息日 배당락일"""
)
ANNOUNCEMENTS = _pattern("declar announc annonce anuncio")
# In the longer header of a payment's amount, and in that of another figure about it.
PAYMENT = _pattern(
    r"""divid dywid distribu aussch utdel udbytte utbytte osinko provento ^\W*(per)?~share$ ^valor$
    配当 分配金 배당금"""
)
NO_PAYMENT = _pattern(
    r"% yield rendi rendem growth cover ratio frank frequen currency type \bttm reinvest 利回り"
)
DIVIDEND_AMOUNTS = _words(
    """adjdividend dividendpershare amountpershare dps amount dividend dividends cashamount
    dividendamount distribution divcash dividende dividendo dywidendanaakcję dywidenda utdelning
    utbytte ausschuttung 配当金 分配金 주당배당금 betrag montantbrut montant importebruto importe
    importo bedrag value"""
)
SUMMARIES = frozenset(
    _words("""total totals grandtotal sum average averages mean median summe gesamt totaal totale
        durchschnitt moyenne media promedio gemiddelde srednia genomsnitt
        итого всего 合計 合计 平均 합계""")
)
STATISTICS = _pattern(
    r"""average \bmean \bavg \b(min|max)(imum)?\b \bst(an)?d(ard|ev)?\b deviation volatility \bcagr
    annuali[sz]ed cumulative \bytd \bsince \bbest \bworst highest lowest \d~(y|yrs?|years?)\b"""
)
_MONTHS = """
    jan january januar janner janvier janv enero ene gennaio gen janeiro januari sty oca ocak янв
        январь января;
    feb february februar fevrier fevr fev febrero febbraio fevereiro februari lut sub subat фев февр
        февраль февраля;
    mar march marz mrz maerz mars marzo marco maart mrt marts mart мар март марта;
    apr april avril avr abril abr aprile kwi nis nisan апр апрель апреля;
    may mai mayo maggio mag maio mei maj mayıs май мая;
    jun june juni juin junio giugno giu junho cze haz haziran июн июнь июня;
    jul july juli juillet juil julio luglio lug julho lip tem temmuz июл июль июля;
    aug august aout aou agosto ago augustus augusti sie agu agustos авг август августа;
    sep september sept septembre septiembre settembre set setembro wrz eyl eylul сен сент сентябрь
        сентября;
    oct october oktober okt octobre octubre ottobre ott outubro out paz eki ekim окт октябрь
        октября;
    nov november novembre noviembre novembro lis kas kasım ноя нояб ноябрь ноября;
    dec december dezember dez decembre diciembre dic dicembre dezembro des desember gru ara aralık
        дек декабрь декабря
"""
MONTHS = {name: at for at, names in enumerate(_MONTHS.split(";"), 1) for name in _words(names)}
MONTH_SERIES = (
    list("jfmamjjasond"),
    _words("i ii iii iv v vi vii viii ix x xi xii"),
    _words("一月 二月 三月 四月 五月 六月 七月 八月 九月 十月 十一月 十二月"),
)
LOG_RETURNS = _pattern(r"\blog(arithmic)?~ret continuously~compounded")
PERCENT = _pattern(r"% \bper~cent \bpct\b prozent pourcent процент")

# Series that are interest rates by their code, and names that may be those of one.
RATE_CODES = _pattern(
    r"""^(DGS|GS|DTB|DFII|WGS|DSWP)\d ^TB\d+MS$ ^(DFF|EFFR|FEDFUNDS|DAAA|DBAA|DPRIME|ESTR)$
    ^T\d+Y(IE|\d[YM]|FF)$ ^MORTGAGE\d ^(IRLTLT|IR3TIB) ^\^(TNX|IRX|FVX|TYX)$ ^(USGG|GDBR|GUKG)\d
    ^[A-Z]{2}\d+[YM]T=(RR|X)$ ^(SOFR|SONIA|EONIA|SARON)$ (eur|l|st|n|w|t|sh|h)ibor\b bond~yield"""
)
RATE_NAMES = _pattern(
    r"""% yield \brates?\b interest rendite zins taux \brente\b \btasa\b \btaxa\b tasso ставка
    доходность 利回り 金利 利率 收益率 금리 \d~(y|yrs?|years?|mo|months?|jahre?|ans)\b
    ränta rentowno \d~(j|anni|años|anos|år|jaar|lat|年|년)\b 国债 国債 statsobl \bswap treasury
    \b(t~bills?|bunds?|gilts?|btp|oat|jgb|selic|cdi|tir)\b"""
)
# Exchanges that quote in hundredths of the currency in which dividends are declared.
SUBUNIT_LISTINGS = _pattern(r"\.(L|LON|UK|JO|TA)$ \s(LN|SJ)(\sEquity)?$ ^(LON|LSE|JSE|TLV):")
SUBUNITS = frozenset({"GBX", "ZAC", "ILA"})

# What a euro has cost since 1999, roughly: enough to tell a rate from its inverse.
UNITS_A_EURO = {
    "EUR": (1, 1), "USD": (0.95, 1.6), "GBP": (0.57, 0.98), "CHF": (0.88, 1.7), "JPY": (89, 200),
    "SEK": (8, 12.5), "NOK": (7, 13), "DKK": (7.4, 7.5), "CAD": (1.2, 1.8), "AUD": (1.1, 2.1),
    "NZD": (1.35, 2.6), "HKD": (6.4, 12.5), "SGD": (1.35, 2.4), "CNY": (6.5, 11.5),
    "INR": (38, 120), "KRW": (930, 2000), "PLN": (3.2, 5), "CZK": (22, 39), "HUF": (225, 440),
    "BRL": (1.4, 7.5), "MXN": (7, 28), "ZAR": (6, 23), "ILS": (3.2, 6), "THB": (33, 54),
}  # fmt: skip

# Names of files.

VENDORS = frozenset(
    _words("""yahoo yfinance nasdaq stooq investing ariva bloomberg refinitiv morningstar tiingo
        quandl marketwatch google""")
)
FILE_WORDS = frozenset(
    _words("""com historical historicaldata historicalquotes history data price prices quotes daily
        weekly monthly export download stock copy highs returns splits div divs -""")
) | {name for name, (field, _) in HISTORY_FIELDS.items() if field == "dividend"}

# Brokers' positions.

POSITION_FIELDS = _ranked(
    symbol="""symbol ticker tickersymbol symbolcusip symboolisin symbolisin symbole simbolo symbool
        tickerisin epic code stockcode securityid equitysymbol instrumentsymbol tradingsymbol
        securitysymbol kortnamn codice codigo mnemo тикер 銘柄コード 銘柄コードティッカー ティッカー
        コード 代码 证券代码 股票代码 股票代號 종목코드 종목번호 asset instrument
        financialinstrument slice""",
    isin="isin cusip sedol wkn valor valoren codeisin isincode codiceisin isinwkn wknisin",
    description="""description securitydescription equitydescription investmentname securityname
        name fundname assetname product produkt produit producto prodotto produto security
        investment holding holdings stock fund bezeichnung wertpapier wertpapiername
        wertpapierbezeichnung libelle nombre nome naam namn navn nimi nazwa papier walor titolo
        название наименование 銘柄 銘柄名 銘柄名称 ファンド名 名称 证券名称 股票名稱 종목명""",
    shares="""quantity qty shares units unitsheld sharesheld quantityheld numberofshares noofshares
        sharequantity ownedquantity position availunits anzahl stuck stucke stuckzahl stucknominal
        stucknominale stucknom bestand menge nominale aantal quantite qte cantidad titulos
        participaciones quantita quantidade qtd qtde kpl antal antall volym maara ilosc liczba
        liczbadostepna количество 保有数量 保有株数 保有口数 数量 株数 持仓数量 证券数量 股票余额
        股數 보유수량 수량""",
    price="""lastprice currentprice marketprice mktprice markprice closeprice closingprice
        shareprice unitprice price last ltp mark close closing nav aktuellerkurs bewertungskurs
        schlusskurs kurs slotkoers koers derniercours cloture cours prix cotizacion precio
        pzodimercato prezzodimercato prezzo ultimo preço cotacao senastekurs senaste sistekurs
        kurssi цена 現在値 基準価額 现价 最新价 市价 현재가""",
    value="""marketvalue currentvalue mktval mktvalue positionvalue totalvalue curval netliq value
        valuation marktwert kurswert depotwert aktuellerwert gesamtwert wert waarde marktwaarde
        valorisation valeurmarchande valeur valordemercado valoracion valoractual valoredimercato
        controvalore valore marknadsvarde varde markedsverdi verdi markedsværdi værdi markkinaarvo
        arvo wartosc стоимость 時価評価額 評価額 市值 最新市值 평가금액 localvalue lokalewaarde
        balance""",
    amount="amount montant importe importo betrag bedrag suma",
    cost="""costbasistotal totalcostbasis costbasis totalcost costbasismoney positioncost bookcost
        bookvalue purchasevalue investedvalue einstandswert kaufwert valordecompra valoredicarico
        anskaffningsvarde 取得金額 매입금액""",
    unit_cost="""costpershare costshare costbasispershare unitcost averagecostbasis averagecost
        avgcost costprice costbasisprice purchaseprice pricepaid buyingprice averageprice avgprice
        einstandskurs einstandspreis einstiegskurs gak precomedio 参考成本价 kaufkurs aankoopkoers
        pru prixderevient preciomedio prezzomedio pzomediodicarico gav 平均取得価額 取得単価 成本价
        매입가""",
    any_cost="cost einstand cout coste costo",
    bought="""dateacquired acquired acquisitiondate acquireddate purchasedate datepurchased opendate
        opendatetime bought tradedate kaufdatum aankoopdatum datedachat fechadecompra 取得日
        open""",
    account="""accountnumber accountno accountid clientaccountid fundaccountnumber plannumber
        account accountnamenumber kontonummer depotnummer depot konto rekening compte cuenta conto
        счёт 口座 账户 계좌번호""",
    account_name="accountname accounttype accountregistration registration",
    currency="""currency currencyprimary ccy wahrung devise valuta moneda divisa moeda waluta валюта
        通貨 币种""",
    side="longshort ls side positiondirection direction",
    weight="weight weighting ofnetassets gewichtung ponderation",
)
SHORT = _pattern(r"^(short|s)$")
# In the header of a price or a value that is today's.
CURRENT = _pattern(
    r"""market mkt \bmark cur\b current today \blast clos \bltp\b \bnav\b valuation total~value
    aktuell markt kurswert bewertung dernier valorisation ac?tual attual huidig mercado mercato
    ultimo marknad marked senaste 現在 評価 市值 现价 현재 평가"""
)
# "VOD.L", "AAPL US Equity", "NASDAQ:AAPL" or "AAPL:xnas". But "BRK.B" is a class, "BAC.PR" a
# preferred share and "OXY.WS" a warrant.
EXCHANGES = _pattern(
    r"""\.(?!p[rf]|w[st]|r[tw]|un|wi|cl)([a-z]{2}|[lftvon])$
    \s(?!p[rf]|w[st]|r[tw]|un$|wi)[a-z]{2}(\sequity)?$ :x[a-z]{3}$ ^[a-z]+:"""
)
# Columns that describe the holder's stake, and not the asset.
STAKE = _pattern(
    r"""gain \bloss cost account acct p\s*[/&]\s*l\b pnl profit change chng \bchg unreali[sz]ed
    weight portfolio discriminator header ^type$ reinvest gewinn verlust waarde 損益 盈亏"""
)
CASH = _pattern(
    r"""\bf?cash margin~(balance|loan|debit) money~market \bsweep pending~activity unsettled
    core~position \bdeposit bargeld barbestand guthaben verrechnungskonto liquidit liquidez especes
    espèces efectivo contanti \bkontant \blikvid \bsaldo\b gotówka käteinen bankaccount денежн 現金
    现金 預り金 예수금 현금"""
)
BALANCES = _pattern(r"^(资金)?余额$")  # which is cash above a table, and a quantity in it
PENCE = _pattern(r"[(\[](p|pence|GBX|(?-i:GBp))[)\]]")
THOUSANDS = _pattern(r"['$€£(]000s?\b thousands \b[TK](EUR|CHF|USD|SEK|NOK|DKK|kr)\b \bTsd 千円")
TOTALS = _pattern(
    r"""\b(sub|grand~)?totals?\b gesamt summe \btotaal \btotale\b \btotalt\b \bsumma\b \brazem\b
    итого всего 合計 合计 总计 합계"""
)
TRADES = _pattern(
    r"""^(you\s)?(buy|bought|sell|sold|purchase|sale)\b ^(market|limit|open|close)\s(buy|sell)
    ^(bto|stc)$ \s(purchase|sale)$ ^(withdrawal|aankoop|kjøp|køb|osto|myynti|sprzedaż)\b
    ^(ver)?kauf\b ^(ver)?koop\b ^(achat|vente|compra|venta|venda|acquisto|vendita|köp|sälj|kupno)\b
    ^(покупка|продажа|買付|売付|買い|売り|买入|卖出|매수|매도)"""
)
ORDERS = _pattern(r"^(order|trade|transaction)(~type)?$ ^(side|buy~/?~sell)$")
RATINGS = _pattern("rating recommend consensus analyst")  # which also say Buy and Sell
TRANSACTION_HEADERS = frozenset(
    _words("""action transaction transactiontype transcode buysell settlementdate settledate
        proceeds orderid transactiondate activitydate rundate transaktion buchungstag 約定日
        成交日期 transactionkind transactionid txid transactiontime tradedatetime transactietype
        typedetransaction datedereglement typavtransaktion transaktionstyp tipooperazione
        dataoperazione fechaoperacion""")
)
POSITIONS_SECTION = _pattern(
    r"^((long|short)~)?(open|offene)~position ^positions~ouvertes ^posiciones~abiertas"
)
CLOSING_CASH = _words("endingcash endbarsaldo")
FUND_HOLDINGS = _pattern(r"fund~holdings fund~name fondsposition shares~outstanding")
ACCOUNT_TITLE = re.compile(r"\bfor (?:account )?(.+?) as of|^(.{0,40}\d{3,20})$", re.I)

# Columns of assets.

VOLATILITIES = _pattern(
    r"""volatil \bvol\b standard~dev \bst(d|\.)?\.?~dev standardabw [ée]cart~type desviaci[oó]n
    ^(annual(i[sz]ed)?|expected)?~(risk|risiko|risico|risque|riesgo|rischio|ryzyko|sd|sigma|σ)\W*$
    standarda[vf] keskihajonta standaardde deviazione desvio odchylenie zmienno 標準偏差 リスク
    波动率 标准差 변동성 표준편차 волатильность"""
)
NO_VOLATILITY = _pattern(
    r"downside upside semi drag ratio rank tracking excess residual adjusted \w\s?/\s?(vol|risk|st)"
)
SHORT_PERIODS = _pattern(r"\b(daily|weekly|monthly|quarterly|monatlich|mensuel|mensual|mensal)")
PAST = _pattern(r"histor realised realized trailing prior previous")
# A name may tell which way is better. A rank's does not: 1 is the best for some vendors only.
RANKS = _pattern(
    r"""rank (per[cz]ent|[qc]uart|quint|de[cz])il pctl %ile \brang\b classement posici[oó]n
    position~in placering \bplatz miejsce 排名 順位 순위"""
)
NO_DIRECTION = _pattern(
    rf"""{RANKS.pattern} basis (average|avg|book|total|unit)~cost
    negative \bcuts?\b \bdays\b \bdebt waiver reward \btax~rate \bpeg\b price~(/|to)
    cost~(price|per) gain capture payout \bdate\b (analyst|credit|consensus|broker)~rating"""
)
LOSSES = _pattern(r"drawdown \bmax~dd\b \bmdd\b \bc?var\b value~at~risk shortfall \bloss\b worst")
LOWER_IS_BETTER = _pattern(
    r"""\bfees?\b expense \bter\b \bocf\b charge cost volatil carbon controvers kosten \bfrais\b
    deviation \bst(d|\.)?\.?~dev tracking~error [ée]cart~type standardabw sustainalytics
    comisi[oó]n commissioni avgift risiko risque riesgo
    \brisk\b(?!~(adj|free|premium))"""
)
HIGHER_IS_BETTER = _pattern(
    r"""return yield dividend income stars?\b rating score \besg\b sharpe alpha growth rendement
    rendite rendimento rentabilidad avkastning stopa~zwrotu 수익률 收益率 リターン"""
)
# With a word of the other list, these say only what kind of figure it is.
NEUTRAL_WORDS = _pattern(r"rating score \besg\b morningstar (net~of|after)~(fees?|costs?|expenses)")
