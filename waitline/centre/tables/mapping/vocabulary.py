"""The whole words that headings and cells are made of. To add a language, add its block.

A line is a meaning, a colon and its words, without accents or capitals. A phrase is joined by _,
and hides the meanings of its own words. A word with a $ has the meaning only at the end.
Words only propose; checks.py decides.
"""

# fmt: off
LANGUAGES = {
"English": """
arrival: arrival arrivals arrive arrived arr check_in checked_in time_in$ in_time
entry: entry entered enter entrance joined join received offered submit submitted submission
entry: queued enqueue enqueued registered registration sign_in signed_in opened incoming issued
entry: requested in$ initiation initiated
begin: start started starts starting beg begin begins began beginning from$
answer: answer answered pick_up picked_up connect connected connection accepted served seen called
answer: dequeued
finish: end ends ended ending exit finish finished stop stopped complete completed completion done
finish: depart departed departure leave left check_out checked_out hangup disconnect disconnected
finish: timeout time_out finishing departs leaving leaves hang_up disconnection
finish: closed discharge discharged out$ out_time drop_off to$
service: service services servicing serv svc ser serve handle handling aht processing billsec
service: time_in_service serving server_time handled_time
work: talk talking talked acd consult consultation treatment exam process transaction conversation
work: consulting treat transact examination burst run running exec execution in_call
billed: billsec
duration: duration durations dur length len elapsed aht
stay: time_in_system in_system system_time in_the_system sojourn length_of_stay turnaround
wait: wait waits waiting waited delay speed_of_answer time_to_answer asa ringing time_in_queue
wait: in_queue q_time queue_time
late: delay
queue: queue q queueing queuing
gap: inter_arrival inter_arrivals iat gap between_arrivals since_last since_last_arrival
gap: inter_arr between_arrival between_arriving
time: time times timestamp datetime created creation clock ts tm at
interval: interval period slot
date: date dt ymd
case: call contact chat ticket visit session job
planned: scheduled sched schedule expected estimated estimate est planned booked target
planned: predicted reserved limit due deadline sla promised eligible
booked: appointment booking reservation shift
aside: ivr vru break idle cpu birth dob export exported report updated update
aside: modified hire expiry follow_up
extra: hold wrap wrap_up acw after_call after_call_work
id: id uid uuid ref no nr num number
label: type code rate count level mode random digit digits rating score percent pct weekend age
label: queue_length position holds fee cost price amount error variance diff accuracy sl
label: occupancy shrinkage staffing lower upper
calls: calls volume vol contacts chats demand transactions tickets arrivals nco call_count orders
offered: offered forecast forecasted received incoming inbound
people: customers patients visitors people count n predicted yhat
rate: rate lambda
weight: weight weights share proportion factor index profile pct percent percentage ratio
handled: answered handled served connected attended seen acd_calls
lost: abandon abandoned abandons abandonment aban hang missed unanswered no_answer not_answered
lost: no_show balk balked renege reneged lwbs not_served unserved balking reneging
lost: abandoning without_being_seen walked_out
ended: hangup hung_up lost drop dropped cancel cancelled canceled left busy voicemail phantom
ended: blocked rejected gave_up overflow overflowed hang_up voice_mail cancellation block reject
ended: dropout timeout time_out
success: completed complete resolved transferred agent ok success done closed finished
filler: in_queue in to by on of the a an queue call caller customer patient
filler: hold while waiting was is flag y n yn actual real sent line out early
outcome: outcome outcomes status result results disposition dispositions state ending end_reason
event: event action activity step stage transition lifecycle
site: branch site location store office clinic department queue skill partition room channel
site: hospital facility restaurant outlet warehouse airport
desk: counter desk teller window till agent agents server channel staff fte operator
outgoing: outbound outgoing
total: total totals sum grand_total daily_total weekly_total
mean: average avg mean aht per
utc: utc gmt
zone: zone timezone tz offset
yes: y yes true t 1
no: n no false f 0
year: year
month: month
week: week
day: day weekday dow day_of_week day_of_month day_of_year sheet
hour: hour hr
minute: minute min
milliseconds: ms msec millis millisecond milliseconds
seconds: s sec secs second seconds billsec
minutes: min mins minute minutes
hours: h hr hrs hour hours
days: d day days
long_unit: weeks wks months mths years yr yrs
months: january february march april may june july august september october november december
weekdays: monday tuesday wednesday thursday friday saturday sunday
""",
"Spanish": """
arrival: llegada llegadas arribo
entry: entrada ingreso registro recepcion emision
begin: inicio comienzo inicia empieza desde
answer: atendido llamado contestada
finish: fin final termino termina salida cierre finalizacion hasta
service: servicio atencion tmo
work: consulta conversacion
duration: duracion tmo
stay: en_el_sistema en_sistema estancia permanencia
wait: espera demora en_cola
late: demora
queue: cola fila
gap: entre_llegadas entre_arribos
time: hora tiempo
interval: intervalo franja periodo
date: fecha
planned: programada programado estimado prevista
booked: cita reserva
filler: de del la el en
aside: nacimiento ocio actualizado actualizacion
label: tipo codigo aleatorio fin_de_semana
calls: llamadas volumen contactos
offered: recibidas recibidos ofrecidas entrantes pronostico
people: clientes pacientes
handled: atendidas atendidos atendido atendida contestadas contestados contestada
lost: abandono abandonada abandonado abandonadas abandonados no_atendido no_atendida no_contestada
outcome: estado resultado
event: evento
site: sucursal sede oficina agencia cola
desk: ventanilla cajero agente agentes
mean: promedio media medio tmo
yes: si
year: ano
month: mes
day: dia
hour: hora
seconds: seg segundos
minutes: minutos
hours: horas
long_unit: semanas meses anos
months: enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre
weekdays: lunes martes miercoles jueves viernes sabado domingo
""",
"Portuguese": """
arrival: chegada chegadas
entry: emissao abertura
finish: fim saida conclusao encerramento
service: servico atendimento tma
duration: duracao tma
stay: no_sistema
wait: na_fila tme
gap: entre_chegadas tec
time: horario tempo
date: data
planned: agendado previsto
aside: nascimento atualizado atualizacao
booked: agendamento
filler: do da
calls: chamadas ligacoes
offered: recebidas oferecidas
lost: desistiu desistencia ausente nao_atendido nao_atendida nao_compareceu
outcome: situacao
site: filial unidade loja
desk: balcao guiche caixa atendente
mean: tma
yes: sim s
no: nao
months: janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro
weekdays: segunda terca quarta quinta sexta sabado domingo
""",
"French": """
arrival: arrivee arrivees
gap: entre_arrivees entre_les_arrivees
stay: dans_le_systeme sejour
entry: entree
begin: debut prise_en_charge
answer: decroche
finish: sortie
service: traitement dmt
duration: duree dmt
wait: attente
time: heure temps horodatage
interval: tranche creneau
planned: prevu prevue
booked: rdv rendez_vous
filler: d du
aside: naissance mis_a_jour
calls: appels
offered: recus offerts presentes
handled: repondus traites servi
lost: abandonne abandonnes non_servi
outcome: statut etat resultat
site: agence
desk: guichet
mean: moyenne moyen dmt
yes: oui
no: non
year: annee
month: mois
day: jour
hour: heure
seconds: secondes
hours: heures
long_unit: semaines mois ans annees
months: janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre
weekdays: lundi mardi mercredi jeudi vendredi samedi dimanche
""",
"German": """
arrival: ankunft ankunfts
entry: eingang anmeldung
begin: beginn anfang von
answer: aufruf annahme
finish: ende abgang bis
service: bedien bedienung bedienungs bearbeitung bearbeitungs
work: gesprach gesprachs behandlung behandlungs
duration: dauer
stay: verweildauer verweilzeit
wait: warte
gap: zwischenankunftszeit
time: zeit uhrzeit zeitstempel
interval: intervall
date: datum
planned: geplant soll
booked: termin
aside: geburts geandert
extra: nacharbeit nachbearbeitung
calls: anrufe
offered: angeboten eingehende
handled: angenommen bedient
lost: aufgelegt abgebrochen nicht_bedient
outcome: ergebnis
site: filiale standort
desk: schalter kasse
total: summe gesamt
mean: mittel mittlere durchschnitt
yes: ja
no: nein
year: jahr
month: monat
day: tag
hour: stunde
seconds: sek sekunden
minutes: minuten
hours: std stunden
long_unit: wochen monate monaten jahre jahren
months: januar februar marz april mai juni juli august september oktober november dezember
weekdays: montag dienstag mittwoch donnerstag freitag samstag sonntag
""",
"Indonesian": """
arrival: datang kedatangan tiba
entry: masuk daftar
begin: mulai
answer: dilayani dipanggil
finish: selesai keluar
service: layanan pelayanan
duration: lama durasi
stay: dalam_sistem
wait: tunggu menunggu
queue: antrian antrean antri
gap: antar_kedatangan
time: waktu jam pukul
date: tanggal tgl
planned: jadwal
aside: lahir diperbarui
id: nomor
calls: panggilan
people: jumlah pelanggan
lost: batal tidak_dilayani
site: cabang lokasi ruang
desk: loket kasir
mean: rata
yes: ya
no: tidak
day: hari
hour: jam
seconds: detik
minutes: menit
long_unit: bulan tahun
months: januari februari maret april mei juni juli agustus september oktober november desember
weekdays: senin selasa rabu kamis jumat sabtu minggu
""",
}
# fmt: on
